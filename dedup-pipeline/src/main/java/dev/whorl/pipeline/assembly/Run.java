package dev.whorl.pipeline.assembly;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.chunk.FastCdc;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Chunks that follow each other both in a recipe and in a region. The recipe ahead may name a run
 * many times. Runs are equal if their entries are.
 */
final class Run {
  /** The longest chunk fits, and so does the run in the least area. */
  static final int MAX_BYTES = FastCdc.LIMIT_BYTES;

  /** The most of a container that is cached at once: about what a usual file would take. */
  private static final int WHOLE_CONTAINER_BYTES = 5 << 20;

  /** As in a recipe. */
  final byte[] entries;

  final int length;

  /** Where the first chunk lies. */
  final Place place;

  final Stock container;
  final Stock region;
  @Nullable Step lastUse;

  /** The last request that was made for it. */
  @Nullable Request request;

  /** Whether that request's copy in the cache is still wanted. */
  boolean cached;

  /** The last pass over the recipe that decided whether to cache it. */
  long pass;

  Run(byte[] entries, int length, Place place, Stock container, Stock region) {
    this.entries = entries;
    this.length = length;
    this.place = place;
    this.container = container;
    this.region = region;
  }

  long cacheBytes() {
    return PagePool.rounded(length);
  }

  /**
   * What is read along with it. Reading a container costs a seek or a request, so it should take
   * all that is wanted there. But a long stretch that is well compressed would crowd out the rest
   * of the cache, and is better taken a region at a time, straight into the area.
   */
  Stock unit() {
    return isInLongStretch() ? region : container;
  }

  boolean isInLongStretch() {
    return container.uncachedBytes > WHOLE_CONTAINER_BYTES;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Run that && Arrays.equals(entries, that.entries);
  }

  @Override
  public int hashCode() {
    return (int) LittleEndian.getLong(entries, 0) + entries.length;
  }
}
