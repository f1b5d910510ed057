package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.ShareConverter;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.CheckOptions;
import dev.whorl.pipeline.CheckResult;
import dev.whorl.pipeline.Repository;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code whorl check}. */
@Command(
    description = "Look for damage in a repository.",
    footer = {
      "%nExample:",
      "  whorl check -r /mnt/backups --read-data",
      "  whorl check -r /mnt/backups --read-data-subset 10%%"
    })
public final class CheckCommand extends ParallelAction {
  @Option(
      names = "--read-data",
      description = "Also check every stored chunk against its fingerprint.")
  boolean readData;

  @Option(
      names = "--read-data-subset",
      paramLabel = "PERCENT",
      converter = ShareConverter.class,
      description = "Do so for a share of the containers, chosen at random.")
  @Nullable Double subset;

  @Override
  Exit perform(Environment environment, Output output) {
    double share = share();
    CheckResult result;
    try (Repository repository = open(environment)) {
      CheckOptions quiet =
          CheckOptions.defaults().withReadShare(share).withProblemListener(output::warn);
      result =
          repository.check(
              output.progress("Checking").map(quiet::withProgressListener).orElse(quiet));
    }
    print(result, share, output);
    output
        .json()
        .put("ok", result.problemCount() == 0)
        .put("readData", share == 1)
        .put("snapshots", result.snapshots())
        .put("containers", result.containers())
        .put("containersRead", result.containersRead())
        .put("damagedSnapshots", result.damagedSnapshots());
    Problems.put(output.json(), result);
    return Exit.of(result, Exit.FAILED);
  }

  private double share() {
    if (subset == null) {
      return readData ? 1 : 0;
    }
    if (readData) {
      throw Failure.usage(
          "--read-data cannot be combined with --read-data-subset", "Give one of them.");
    }
    if (subset == 0) {
      throw Failure.usage("--read-data-subset of 0% reads nothing", "Give a share such as 10%.");
    }
    return subset;
  }

  private static void print(CheckResult result, double share, Output output) {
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
    if (share == 0) {
      output.line("File contents were not read: --read-data checks them too.");
    } else if (share < 1) {
      output.line(
          "File contents were read in "
              + Words.count(result.containersRead(), "container")
              + ": --read-data checks them all.");
    }
    if (!result.damagedSnapshots().isEmpty()) {
      output.line(
          "Back up the same data again: that stores what is lost, and mends these snapshots. Then run 'whorl repair'.");
    } else if (result.foundDamage()) {
      output.line(
          "No snapshot is known to have lost anything. Run 'whorl repair' to clear the damage.");
    } else if (result.problemCount() > 0) {
      output.line(
          "No damage was found, but not all could be read. Remove the cause and check again.");
    }
  }
}
