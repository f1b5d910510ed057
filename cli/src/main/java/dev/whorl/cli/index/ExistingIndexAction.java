package dev.whorl.cli.index;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.index.FingerprintIndex;
import java.nio.file.Path;
import picocli.CommandLine.Parameters;

/** A command that works on an index which is there already, and never creates one. */
abstract class ExistingIndexAction extends Action {
  @Parameters(paramLabel = "DIR", description = "The index's folder. A repository's is REPO/index.")
  Path directory = Path.of("");

  final FingerprintIndex open() {
    return FingerprintIndex.open(existingDirectory());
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
