package dev.whorl.index.calibration;

import dev.whorl.index.Calibration;
import dev.whorl.index.IndexForecast;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexPlacement;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import java.util.List;

/** What a {@link Placer} chose. */
record Placement(
    Tiering tiering, Choice choice, List<String> explanation, Forecast.Source forecasts)
    implements IndexPlacement {
  @Override
  public Calibration log() {
    return new Report(tiering.log());
  }

  @Override
  public Calibration table() {
    return new Report(tiering.table());
  }

  @Override
  public boolean hasTiers() {
    return tiering.hasTiers();
  }

  @Override
  public Store store() {
    return choice.store();
  }

  @Override
  public Lookup lookup() {
    return choice.lookup();
  }

  @Override
  public int ringSize() {
    return choice.ringSize();
  }

  @Override
  public int bucketThreshold() {
    return choice.bucketThreshold();
  }

  @Override
  public IndexForecast forecast(long keys, IndexOptions options) {
    return forecasts.of(tiering, keys, options);
  }

  @Override
  public String toString() {
    return String.join("\n", explanation);
  }
}
