package dev.whorl.cli.index;

import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexStatistics;
import picocli.CommandLine.Command;

/** {@code whorl index stats}. */
@Command(
    description = "Show what an index holds and what its writer has done, also while it is in use.",
    footer = {"%nExample:", "  whorl index stats /mnt/backups/index"})
final class IndexStatsCommand extends ExistingIndexAction {
  @Override
  Exit work(Output output) {
    try (FingerprintIndex index = openReadOnly()) {
      IndexStatistics statistics = index.statistics();
      output.count("Fingerprints", "fingerprints", statistics.size());
      output.count("Dead records", "deadRecords", statistics.deadRecords());
      printShape(index, output);
      output.count("Replayed on opening", "replayedRecords", statistics.replayedRecords());
      output.line("");
      output.line("Since its current or last writer opened it:");
      output.count("Syncs", "syncs", statistics.syncs());
      output.count("Merges", "merges", statistics.merges());
      output.count("Compactions", "compactions", statistics.compactions());
      output.count("Throttled, ms", "throttledMillis", statistics.throttled().toMillis());
      output.size("Written", "bytesWritten", statistics.bytesWritten());
    }
    return Exit.DONE;
  }

  /** Prints how an index is set up, and the room that it takes. */
  static void printShape(FingerprintIndex index, Output output) {
    IndexStatistics statistics = index.statistics();
    output.size("Fingerprint length", "fingerprintBytes", index.fingerprintBytes());
    output.size("Payload length", "payloadBytes", index.payloadBytes());
    output.word("Store", "store", Words.name(statistics.store()));
    output.word("Layout", "layout", Words.name(statistics.layout()));
    output.word("Table directory", "tableDirectory", statistics.tableDirectory().toString());
    output.word("Access", "access", statistics.access());
    output.word("Lookup", "lookup", Words.name(statistics.lookup()));
    output.count("Ring size", "ringSize", statistics.ringSize());
    output.count("Bucket threshold", "bucketThreshold", statistics.bucketThreshold());
    output.size("On disk", "diskBytes", statistics.diskBytes());
    output.size("In memory", "memoryBytes", statistics.memoryBytes());
  }
}
