package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.CheckOptions;
import dev.whorl.pipeline.CheckResult;
import dev.whorl.pipeline.Repository;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code whorl check}. */
@Command(
    description = "Look for damage in a repository.",
    footer = {"%nExample:", "  whorl check -r /mnt/backups --read-data"})
public final class CheckCommand extends RepositoryAction {
  @Option(
      names = "--read-data",
      description = "Also check every stored chunk against its fingerprint.")
  boolean readData;

  @Override
  protected Exit run(Environment environment, Output output) {
    CheckResult result;
    try (Repository repository = open(environment)) {
      CheckOptions quiet =
          CheckOptions.defaults().withReadShare(readData ? 1 : 0).withProblemListener(output::warn);
      result =
          repository.check(
              output.progress("Checking").map(quiet::withProgressListener).orElse(quiet));
    }
    String verdict =
        result.problemCount() == 0
            ? "no damage found"
            : Words.count(result.problemCount(), "problem");
    output.line(
        "Checked "
            + Words.count(result.snapshots(), "snapshot")
            + " and "
            + Words.count(result.containers(), "container")
            + ": "
            + verdict
            + ".");
    result
        .damagedSnapshots()
        .forEach(id -> output.line("Snapshot " + shortId(id) + " cannot be restored whole."));
    if (!readData) {
      output.line("File contents were not read: --read-data checks them too.");
    }
    output
        .json()
        .put("ok", result.problemCount() == 0)
        .put("readData", readData)
        .put("snapshots", result.snapshots())
        .put("containers", result.containers())
        .put("damagedSnapshots", result.damagedSnapshots());
    Problems.put(output.json(), result);
    return Exit.of(result, Exit.FAILED);
  }
}
