package dev.whorl.cli.index;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Output;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.nio.file.Path;
import picocli.CommandLine.Parameters;

/** A command that works on an index which is there already, and never creates one. */
abstract class ExistingIndexAction extends Action {
  @Parameters(
      index = "0",
      paramLabel = "DIR",
      description = "The index's folder. A repository's is REPO/index.")
  Path directory = Path.of("");

  @Override
  protected Exit run(Environment environment, Output output) {
    return RepairAdvice.around(directory, () -> work(output));
  }

  /** Does the work and prints the result. */
  abstract Exit work(Output output);

  /** Opens the index beside its writer, if it has one. */
  final FingerprintIndex openReadOnly() {
    return FingerprintIndex.open(existingDirectory(), IndexOptions.defaults().withReadOnly(true));
  }

  final Path existingDirectory() {
    if (!FingerprintIndex.exists(directory)) {
      throw new Failure(
          Exit.NO_REPOSITORY,
          "there is no index at " + directory,
          "Check the path: a repository's index is REPO/index, and 'whorl index replay' creates one.");
    }
    return directory;
  }
}
