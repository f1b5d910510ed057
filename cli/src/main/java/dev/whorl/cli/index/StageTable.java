package dev.whorl.cli.index;

import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.IndexStatistics.Stage;
import java.math.BigDecimal;
import java.util.Locale;

/** Prints how many lookups each stage answered, and the time that it took. */
final class StageTable {
  private final IndexStatistics statistics;
  private final boolean timed;
  private final Output output;

  StageTable(IndexStatistics statistics, boolean timed, Output output) {
    this.statistics = statistics;
    this.timed = timed;
    this.output = output;
  }

  void print() {
    line("Stage", "Answered", "Share", "Milliseconds");
    row(Stage.FILTER, "Filter", "filterRejections", statistics.filterRejections(), "filterMillis");
    row(
        Stage.CACHE,
        statistics.waited() > 0 ? "Pre-lookup" : "Cache",
        "cacheHits",
        statistics.cacheHits(),
        "cacheMillis");
    row(Stage.DEVICE, "Device", "deviceLookups", statistics.deviceLookups(), "deviceMillis");
    row(
        Stage.POST_LOOKUP,
        "Post-lookup",
        "postLookupHits",
        statistics.postLookupHits(),
        "postLookupMillis");
  }

  private void row(Stage stage, String label, String countField, long answered, String timeField) {
    BigDecimal millis = BigDecimal.valueOf(statistics.time(stage).toNanos() / 1000, 3);
    double percent = 100.0 * answered / Math.max(1, statistics.lookups());
    line(
        label,
        Words.number(answered),
        String.format(Locale.ROOT, "%.1f%%", percent),
        millis.toPlainString());
    output.json().put(countField, answered);
    if (timed) {
      output.json().put(timeField, millis);
    }
  }

  private void line(String stage, String answered, String share, String millis) {
    output.line(
        String.format(Locale.ROOT, "%-20s%14s%8s%14s", stage, answered, share, timed ? millis : "")
            .stripTrailing());
  }
}
