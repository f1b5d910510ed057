package dev.whorl.index.engine;

import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import dev.whorl.index.calibration.Choice;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.LazyLookup;
import dev.whorl.index.lookup.LazySettings;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * What the streams of an index share: their settings, and the memory for fingerprints that wait.
 */
final class StreamBudget {
  /**
   * Where buckets are small, waiting only serves to fill the device's queue, and a larger buffer
   * would just spill from the processor's cache.
   */
  private static final int SLOTS_FOR_SMALL_BUCKETS = 8192;

  private static final int MIN_SLOTS = 16;

  private final LazySettings settings;
  private final boolean choosesLookup;
  private final int totalSlots;
  private final AtomicInteger freeSlots;
  private volatile Lookup lookup;

  StreamBudget(Setting setting, int keyBytes) {
    IndexOptions options = setting.options();
    Choice choice = Choice.of(setting.devices(), setting.store().store());
    settings =
        new LazySettings(
            keyBytes,
            options.ringSize() > 0 ? options.ringSize() : choice.ringSize(),
            options.bucketThreshold() > 0 ? options.bucketThreshold() : choice.bucketThreshold(),
            setting.counts(),
            options.stageTimes());
    // A mapped table makes no reads for lazy lookup to save.
    choosesLookup = options.lookup() == Lookup.AUTO && setting.store().readsPages();
    lookup = options.lookup() == Lookup.AUTO ? choice.lookup() : options.lookup();
    totalSlots = (int) (setting.streamBytes() / LazyLookup.bytesPerSlot(keyBytes));
    freeSlots = new AtomicInteger(totalSlots);
  }

  LazySettings settings() {
    return settings;
  }

  boolean choosesLookup() {
    return choosesLookup;
  }

  /** The lookup that was last chosen, which a new stream begins with. */
  Lookup lookup() {
    return lookup;
  }

  void noteLookup(Lookup chosen) {
    lookup = chosen;
  }

  /** The slots that {@link #reserve} would give. It leaves some for the next stream. */
  int slotsOnOffer(Finder finder) {
    int slots =
        Math.min(
            freeSlots.get() * 3 / 4,
            finder.hasLargeBuckets() ? Integer.MAX_VALUE : SLOTS_FOR_SMALL_BUCKETS);
    return slots < MIN_SLOTS ? 0 : slots;
  }

  /** Takes slots for a stream, maybe none. */
  synchronized int reserve(Finder finder) {
    int slots = slotsOnOffer(finder);
    freeSlots.addAndGet(-slots);
    return slots;
  }

  void release(int slots) {
    freeSlots.addAndGet(slots);
  }

  long memoryBytes() {
    return (long) (totalSlots - freeSlots.get()) * LazyLookup.bytesPerSlot(settings.keyBytes());
  }
}
