package dev.whorl.index.calibration;

import dev.whorl.index.IndexForecast;
import dev.whorl.index.IndexOptions;
import java.util.OptionalLong;

/** The figures of an {@link IndexForecast}. */
public record Forecast(
    long memoryBytes,
    OptionalLong memoryForFilterBytes,
    OptionalLong memoryForOneReadBytes,
    long logBytes,
    long tableBytes,
    long peakTableBytes,
    boolean fits,
    double readsPerHit,
    double readsPerMiss,
    double loadsPerSecond,
    double hitsPerSecond,
    double batchedHitsPerSecond,
    double missesPerSecond,
    double durableInsertsPerSecond)
    implements IndexForecast {
  /** Makes forecasts. That takes the stores, which this package does not know. */
  @FunctionalInterface
  public interface Source {
    IndexForecast of(Tiering tiering, long keys, IndexOptions options);
  }
}
