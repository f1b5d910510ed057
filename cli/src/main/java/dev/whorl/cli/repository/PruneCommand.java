package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.pipeline.PruneResult;
import dev.whorl.pipeline.Repository;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code whorl prune}. */
@Command(
    description = "Free the space that no snapshot needs.",
    footer = {"%nExample:", "  whorl prune -r /mnt/backups --max-unused 10%%"})
public final class PruneCommand extends ParallelAction {
  @Option(
      names = {"-n", "--dry-run"},
      description = "Only say what would be freed.")
  boolean dryRun;

  @Mixin Pruning pruning = new Pruning();

  @Override
  Exit perform(Environment environment, Output output) {
    try (Repository repository = open(environment)) {
      PruneResult result = pruning.run(repository, dryRun, output);
      Problems.put(output.json().put("dryRun", dryRun), result);
      return Exit.of(result, Exit.FAILED);
    }
  }
}
