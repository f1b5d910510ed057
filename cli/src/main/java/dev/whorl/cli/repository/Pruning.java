package dev.whorl.cli.repository;

import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.ShareConverter;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.PruneResult;
import dev.whorl.pipeline.Repository;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The prune of {@code whorl prune} and of {@code whorl forget --prune}, with its option. */
final class Pruning {
  @Option(
      names = "--max-unused",
      paramLabel = "PERCENT",
      order = 31,
      converter = ShareConverter.class,
      description = "Unused data that prune may leave, to copy less. Default: 5%%.")
  @Nullable Double maxUnused;

  @Option(
      names = "--abandon-after",
      paramLabel = "HOURS",
      order = 33,
      description = "Take a host for dead whose backup has been silent for so long. Default: 48.")
  @Nullable Double abandonHours;

  /** Prunes, and prints all of the result but its {@link Problem}s' JSON. */
  PruneResult run(Repository repository, boolean dryRun, Output output) {
    PruneOptions quiet =
        PruneOptions.defaults().withDryRun(dryRun).withProblemListener(output::warn);
    if (maxUnused != null) {
      quiet = quiet.withMaxUnused(maxUnused);
    }
    if (abandonHours != null) {
      quiet = quiet.withAbandonAfter(abandonAfter(abandonHours));
    }
    PruneResult result;
    try {
      result =
          repository.prune(
              output.progress("Pruning").map(quiet::withProgressListener).orElse(quiet));
    } catch (DamagedException e) {
      throw new Failure(
          Exit.DAMAGE,
          String.valueOf(e.getMessage()),
          "Back up the same data again, or forget that snapshot, or run 'whorl repair --drop-lost-files'.");
    }
    output.line(
        (dryRun ? "Would delete " : "Deleted ")
            + Words.count(result.containersDeleted(), "unused container")
            + (dryRun ? " and repack " : " and repacked ")
            + Words.number(result.containersRepacked())
            + ".");
    output.line(
        (dryRun ? "Would free about " : "Freed ")
            + Words.size(Math.max(0, result.bytesFreed()))
            + ", leaving about "
            + Words.size(result.bytesUnused())
            + " unused.");
    result.warnings().forEach(output::warning);
    if (result.containersWaiting() > 0) {
      output.line(
          "Other writers are at work, so a later prune frees "
              + Words.size(result.bytesWaiting())
              + " more.");
    }
    if (result.foundDamage()) {
      output.line("Damaged containers were left alone: run 'whorl repair'.");
    } else if (result.problemCount() > 0) {
      output.line("Containers that could not be read were left alone.");
    }
    output
        .json()
        .put("containersDeleted", result.containersDeleted())
        .put("containersRepacked", result.containersRepacked())
        .put("containersWaiting", result.containersWaiting())
        .put("bytesFreed", result.bytesFreed())
        .put("bytesWaiting", result.bytesWaiting())
        .put("bytesUnused", result.bytesUnused());
    return result;
  }

  private static Duration abandonAfter(double hours) {
    if (!(hours >= 0)) {
      throw Failure.usage("--abandon-after cannot be " + hours, "Give a number of hours.");
    }
    return Duration.ofSeconds(Math.round(hours * 3600));
  }
}
