package dev.whorl.cli.index;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexStatistics;
import picocli.CommandLine.Command;

/** {@code whorl index stats}. */
@Command(
    description = "Show what an index holds.",
    footer = {"%nExample:", "  whorl index stats /mnt/backups/index"})
final class IndexStatsCommand extends ExistingIndexAction {
  @Override
  protected Exit run(Environment environment, Output output) {
    try (FingerprintIndex index = open()) {
      output.count("Fingerprints", "fingerprints", index.size());
      printShape(index, output);
      output.count("Replayed on opening", "replayedRecords", index.statistics().replayedRecords());
    }
    return Exit.DONE;
  }

  /** Prints how an index is set up, and the room that it takes. */
  static void printShape(FingerprintIndex index, Output output) {
    IndexStatistics statistics = index.statistics();
    output.size("Fingerprint length", "fingerprintBytes", index.fingerprintBytes());
    output.word("Store", "store", Words.name(statistics.store()));
    output.word("Layout", "layout", Words.name(statistics.layout()));
    output.word("Access", "access", statistics.access());
    output.word("Lookup", "lookup", Words.name(statistics.lookup()));
    output.count("Ring size", "ringSize", statistics.ringSize());
    output.count("Bucket threshold", "bucketThreshold", statistics.bucketThreshold());
    output.size("On disk", "diskBytes", statistics.diskBytes());
    output.size("In memory", "memoryBytes", statistics.memoryBytes());
  }
}
