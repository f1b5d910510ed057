package dev.whorl.index.calibration;

import dev.whorl.index.IndexForecast;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexPlacement;
import dev.whorl.index.Store;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Chooses the folders of an index's log and table. */
public final class Placer {
  /** Two measurements of one device can differ by this factor. */
  private static final double NOISE = 1.5;

  private final List<Folder> named;
  private final Forecast.Source forecasts;

  /** The first folder of each device, the fastest first. */
  private final List<Folder> devices;

  /** Those that may hold the log. */
  private final List<Folder> homes;

  /** Takes the folders in the user's order, which decides between equals. */
  public Placer(List<Folder> folders, Forecast.Source forecasts) {
    if (folders.isEmpty()) {
      throw new IllegalArgumentException("a placement needs at least one directory");
    }
    this.named = List.copyOf(folders);
    this.forecasts = forecasts;
    this.devices = ranked(folders);
    List<Folder> durable = devices.stream().filter(Folder::isDurable).toList();
    this.homes = durable.isEmpty() ? devices : durable;
  }

  private static List<Folder> ranked(List<Folder> folders) {
    List<Folder> left = new ArrayList<>();
    for (Folder folder : folders) {
      if (left.stream().noneMatch(folder::sharesDeviceWith)) {
        left.add(folder);
      }
    }
    List<Folder> ranked = new ArrayList<>();
    while (!left.isEmpty()) {
      double limit = NOISE * left.stream().mapToDouble(Folder::readMicros).min().orElseThrow();
      Folder next = left.stream().filter(f -> f.readMicros() <= limit).findFirst().orElseThrow();
      left.remove(next);
      ranked.add(next);
    }
    return ranked;
  }

  /**
   * For an unknown size. The log may grow large, so of the devices that tiers suit it gets the
   * roomiest.
   */
  public IndexPlacement choose() {
    Tiering chosen =
        homes.stream()
            .flatMap(log -> withFastTable(log).limit(1))
            .max(Comparator.comparingLong(tiering -> tiering.log().roomBytes()))
            .orElse(new Tiering(homes.getFirst(), homes.getFirst()));
    List<String> reasons = Reasons.of(chosen, named, false);
    if (chosen.hasTiers() && chosen.table().isDurable()) {
      reasons.add(
          "Every hit reads the log, so an index that fits whole in "
              + chosen.table().directory()
              + " is faster there.");
    }
    return placement(chosen, Store.AUTO, reasons);
  }

  /** For a known size: the best placement that has room, or else the one that lacks the least. */
  public IndexPlacement choose(long keys, IndexOptions options) {
    List<Tiering> candidates = homes.stream().flatMap(this::bestFirst).toList();
    Tiering chosen = candidates.getFirst();
    IndexForecast expected = forecasts.of(chosen, keys, options);
    for (int i = 1; i < candidates.size() && !expected.fits(); i++) {
      IndexForecast other = forecasts.of(candidates.get(i), keys, options);
      if (lackingBytes(candidates.get(i), other) < lackingBytes(chosen, expected)) {
        chosen = candidates.get(i);
        expected = other;
      }
    }
    List<String> reasons = Reasons.of(chosen, named, !chosen.equals(candidates.getFirst()));
    if (chosen.gainsSpeed()
        && options.memoryBytes() >= expected.memoryForOneReadBytes().orElse(Long.MAX_VALUE)
        && Choice.of(chosen.devices()).store() != Store.PM) {
      reasons.add(
          "With this much memory a hit reads only the log, so the tiers speed up only loading.");
    }
    return placement(chosen, options.store(), reasons);
  }

  private static long lackingBytes(Tiering tiering, IndexForecast expected) {
    return tiering.lackingBytes(expected.logBytes(), expected.peakTableBytes());
  }

  /** Tiers for speed, then none, and then tiers merely for room, on a device that is no slower. */
  private Stream<Tiering> bestFirst(Folder log) {
    Stream<Tiering> forRoom =
        homes.stream()
            .filter(table -> table.readMicros() <= NOISE * log.readMicros())
            .map(table -> new Tiering(log, table));
    return Stream.of(withFastTable(log), Stream.of(new Tiering(log, log)), forRoom)
        .flatMap(tierings -> tierings)
        .distinct();
  }

  /** A durable table comes first, since one in memory is rebuilt after every restart. */
  private Stream<Tiering> withFastTable(Folder log) {
    return devices.stream()
        .sorted(Comparator.comparing(table -> !table.isDurable()))
        .map(table -> new Tiering(log, table))
        .filter(Tiering::gainsSpeed);
  }

  private IndexPlacement placement(Tiering tiering, Store store, List<String> reasons) {
    Choice choice =
        store == Store.AUTO ? Choice.of(tiering.devices()) : Choice.of(tiering.devices(), store);
    return new Placement(tiering, choice, List.copyOf(reasons), forecasts);
  }
}
