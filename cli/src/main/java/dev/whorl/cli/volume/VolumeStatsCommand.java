package dev.whorl.cli.volume;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.volume.Volume;
import dev.whorl.volume.VolumeStatistics;
import picocli.CommandLine.Command;

/** {@code whorl volume stats}. */
@Command(
    description = "Show what a volume holds, before and after deduplication.",
    footer = {"%nExample:", "  whorl volume stats images"})
final class VolumeStatsCommand extends VolumeAction {
  @Override
  protected Exit run(Environment environment, Output output) {
    try (Volume volume = Volume.open(existing())) {
      print(volume, output);
    }
    return Exit.DONE;
  }

  private static void print(Volume volume, Output output) {
    VolumeStatistics statistics = volume.statistics();
    output.size("Size", "sizeBytes", volume.size());
    output.size("Mapped", "mappedBytes", statistics.mappedBytes());
    output.size("Stored", "storedBytes", statistics.storedBytes());
    output.size("Metadata", "metadataBytes", statistics.metadataBytes());
    output.size("Free for reuse", "freeBytes", statistics.freeBytes());
    output.json().put("exact", statistics.isExact());
    if (!statistics.isExact()) {
      output.line("These may include garbage from a crash. Serving or checking collects it.");
    }
  }
}
