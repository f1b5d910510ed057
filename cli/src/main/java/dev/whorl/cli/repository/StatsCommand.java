package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryStatistics;
import picocli.CommandLine.Command;

/** {@code whorl stats}. */
@Command(
    description = "Show what a repository holds, and the space that it takes.",
    footer = {"%nExample:", "  whorl stats -r /mnt/backups"})
public final class StatsCommand extends RepositoryAction {
  @Override
  Exit perform(Environment environment, Output output) {
    RepositoryStatistics statistics;
    boolean encrypted;
    try (Repository repository = open(environment)) {
      statistics = repository.statistics();
      encrypted = repository.isEncrypted();
    }
    output.figure("Encrypted", encrypted ? "yes" : "no");
    output.json().put("encrypted", encrypted);
    output.count("Snapshots", "snapshots", statistics.snapshots());
    output.count("Files", "files", statistics.files());
    output.count("Chunks", "chunks", statistics.chunks());
    output.count("Containers", "containers", statistics.containers());
    output.size("Size when restored", "logicalBytes", statistics.logicalBytes());
    output.size("Deduplicated", "uniqueBytes", statistics.uniqueBytes());
    output.size("Stored", "storedBytes", statistics.storedBytes());
    output.size("Index", "indexBytes", statistics.indexBytes());
    return Exit.DONE;
  }
}
