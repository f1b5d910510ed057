package dev.whorl.cli.volume;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.volume.Volume;
import java.nio.file.Path;
import picocli.CommandLine.Parameters;

/** A command on the volume in a folder. */
abstract class VolumeAction extends Action {
  @Parameters(paramLabel = "DIR", description = "The volume's folder.")
  Path directory = Path.of("");

  /** The folder, which must hold a volume. */
  final Path existing() {
    if (!Volume.exists(directory)) {
      throw new Failure(
          Exit.NO_REPOSITORY,
          "there is no volume in " + directory,
          "Check the path, or create one with 'whorl volume create'.");
    }
    return directory;
  }

  /** Gives the volume a size, by creating or resizing it. */
  final Exit setSize(long sizeBytes, String done, Runnable step, Output output) {
    Failure.checking(
        () -> {
          step.run();
          return directory;
        });
    output.line(done + " the volume in " + directory + ": " + Words.size(sizeBytes) + ".");
    output.json().put("sizeBytes", sizeBytes);
    return Exit.DONE;
  }
}
