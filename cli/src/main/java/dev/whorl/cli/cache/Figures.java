package dev.whorl.cli.cache;

import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Output;
import dev.whorl.flashcache.CacheStatistics;
import java.util.List;
import java.util.Locale;
import java.util.function.ToLongFunction;

/** Prints a cache's statistics. */
final class Figures {
  private record Figure(String label, String field, ToLongFunction<CacheStatistics> value) {}

  private static final List<Figure> ALL =
      List.of(
          new Figure("Requests", "requests", CacheStatistics::requests),
          new Figure("Hits", "hits", CacheStatistics::hits),
          new Figure("Reads", "reads", CacheStatistics::reads),
          new Figure("Read misses", "readMisses", CacheStatistics::readMisses),
          new Figure("Writes", "writes", CacheStatistics::writes),
          new Figure("Write misses", "writeMisses", CacheStatistics::writeMisses),
          new Figure("Historical hits", "historicalHits", CacheStatistics::historicalHits),
          new Figure("Flash writes", "flashWrites", CacheStatistics::flashWrites),
          new Figure("Flash bytes", "flashBytes", CacheStatistics::flashBytes));

  private Figures() {}

  /** As labelled lines, or as fields. */
  static void print(CacheStatistics statistics, Output output) {
    for (Figure figure : ALL) {
      output.count(figure.label, figure.field, figure.value.applyAsLong(statistics));
    }
    output.figure("Hit ratio", percent(statistics.hits(), statistics));
  }

  static void put(CacheStatistics statistics, Json json) {
    ALL.forEach(figure -> json.put(figure.field, figure.value.applyAsLong(statistics)));
  }

  /** A count as a percentage of the requests. */
  static double share(long count, CacheStatistics statistics) {
    return 100.0 * count / Math.max(1, statistics.requests());
  }

  static String percent(long count, CacheStatistics statistics) {
    return String.format(Locale.ROOT, "%.2f%%", share(count, statistics));
  }
}
