package dev.whorl.index.engine;

import dev.whorl.index.IndexForecast;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.calibration.Forecast;
import dev.whorl.index.calibration.Scenario;
import dev.whorl.index.calibration.TableEstimate;
import dev.whorl.index.calibration.Tiering;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.store.StoreProvider;
import java.util.OptionalLong;
import java.util.function.Predicate;

/** Forecasts an index: shapes it and divides its budget as an opening would, and asks its store. */
public final class Forecaster {
  /** A table entry has 48 bits for a position. */
  private static final long MAX_KEYS = 1L << 48;

  /** No index uses more, and the shares of a larger budget would overflow. */
  private static final long MAX_BUDGET_BYTES = 1L << 57;

  private static final long LEAST_BUDGET_BYTES = 256 << 10;
  private static final long MIB = 1 << 20;

  private final StoreProvider store;
  private final Scenario scenario;

  private Forecaster(StoreProvider store, Scenario scenario) {
    this.store = store;
    this.scenario = scenario;
  }

  /** What to expect of a new index with so many keys. */
  public static IndexForecast of(Tiering tiering, long keys, IndexOptions options) {
    if (keys < 1 || keys > MAX_KEYS) {
      throw new IllegalArgumentException(
          "a forecast is for 1 to " + MAX_KEYS + " keys, not " + keys);
    }
    LogIdentity shape = Shapes.ofNew(tiering.devices(), options);
    Scenario scenario =
        new Scenario(keys, shape.keyBytes(), shape.payloadBytes(), shape.fast(), tiering.devices());
    return new Forecaster(Stores.provider(shape.store()), scenario)
        .forecast(tiering, Math.min(options.memoryBytes(), MAX_BUDGET_BYTES));
  }

  private Forecast forecast(Tiering tiering, long budgetBytes) {
    TableEstimate table = estimate(budgetBytes);
    TableEstimate.Times times = table.times();
    long logBytes = scenario.layout().fileBytes(scenario.keys());
    return new Forecast(
        table.memoryBytes() + Log.memoryBytes(store.tailBlocks(budgetBytes)),
        leastBudget(TableEstimate::hasFullFilter),
        leastBudget(TableEstimate::hitsInOneRead),
        logBytes,
        table.diskBytes(),
        table.peakDiskBytes(),
        tiering.lackingBytes(logBytes, table.peakDiskBytes()) == 0,
        table.readsPerHit(),
        table.readsPerMiss(),
        1e6 / times.loadMicros(),
        1e6 / times.hitMicros(),
        1e6 / times.batchedHitMicros(),
        1e6 / times.missMicros(),
        1e6 / (times.missMicros() + scenario.devices().log().syncMicros()));
  }

  private TableEstimate estimate(long budgetBytes) {
    IndexOptions options = IndexOptions.defaults().withMemoryBytes(budgetBytes);
    return store.estimate(scenario, Setting.tableMemoryBytes(store, options));
  }

  /**
   * The least budget above which a property never fails. A larger budget may plan further ahead and
   * leave a part less, so this walks down from an ample one, in round steps of at most 3%.
   */
  private OptionalLong leastBudget(Predicate<TableEstimate> holds) {
    OptionalLong least = OptionalLong.empty();
    for (long budget = Long.highestOneBit(128 * scenario.keys() + 512 * MIB);
        budget >= LEAST_BUDGET_BYTES && holds.test(estimate(budget));
        budget -= budget <= MIB ? budget / 2 : Math.max(MIB, Long.highestOneBit(budget - 1) / 32)) {
      least = OptionalLong.of(budget);
    }
    return least;
  }
}
