package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RestoreOptions;
import dev.whorl.pipeline.RestoreResult;
import dev.whorl.pipeline.Snapshot;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code whorl restore}. */
@Command(
    description = "Write a snapshot's files into a folder, checking every chunk.",
    footer = {"%nExample:", "  whorl restore -r /mnt/backups latest --target /tmp/restored"})
public final class RestoreCommand extends RepositoryAction {
  @Parameters(paramLabel = "SNAPSHOT", description = "An id, a unique prefix of one, or 'latest'.")
  String name = "";

  @Option(
      names = {"-t", "--target"},
      paramLabel = "DIR",
      required = true,
      description = "Where to write. Files of the same name are replaced.")
  String target = "";

  @Override
  protected Exit run(Environment environment, Output output) {
    if (target.isEmpty()) {
      throw Failure.usage("--target is empty", "Name a folder, or . for this one.");
    }
    long startNanos = System.nanoTime();
    try (Repository repository = open(environment)) {
      Snapshot snapshot = repository.snapshot(name);
      RestoreOptions quiet = RestoreOptions.defaults().withProblemListener(output::warn);
      RestoreOptions options =
          output.progress("Restoring").map(quiet::withProgressListener).orElse(quiet);
      RestoreResult result = repository.restore(snapshot, RawPath.of(target), options);

      output.line(
          "Restored snapshot "
              + shortId(snapshot.id())
              + " to "
              + target
              + ": "
              + Words.count(result.files(), "file")
              + ", "
              + Words.size(result.bytes())
              + " in "
              + Words.since(startNanos)
              + ".");
      if (result.problemCount() > 0) {
        output.line(
            "The restore is incomplete: " + Words.count(result.problemCount(), "problem") + ".");
      }
      output
          .json()
          .put("snapshot", snapshot.id())
          .put("files", result.files())
          .put("folders", result.folders())
          .put("bytes", result.bytes());
      Problems.put(output.json(), result);
      return Exit.of(result, Exit.FAILED);
    }
  }
}
