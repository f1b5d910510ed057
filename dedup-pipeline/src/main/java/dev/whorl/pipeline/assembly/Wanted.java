package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Place;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A chunk that the recipe ahead names, once or many times. Equal if the recipes' entries are. */
final class Wanted {
  /** The most of a container that is cached at once: about what the whole file would take. */
  private static final int WHOLE_CONTAINER_BYTES = 5 << 20;

  final byte[] fingerprint;
  final int length;
  final Stock container;
  final Stock region;

  /** Where to read it. If a prune moves it, it still counts in the stocks that it had. */
  Place place;

  @Nullable Step lastUse;

  /** The last of its uses that wait for it to be read. */
  @Nullable Step waiting;

  PagePool.@Nullable Span cached;

  /** Why the last attempt to read it failed. */
  @Nullable StorageException failure;

  /** The last pass over the recipe that decided whether to cache it. */
  long pass;

  Wanted(byte[] fingerprint, int length, Place place, Stock container, Stock region) {
    this.fingerprint = fingerprint;
    this.length = length;
    this.place = place;
    this.container = container;
    this.region = region;
  }

  long cacheBytes() {
    return PagePool.rounded(length);
  }

  /**
   * What is read along with it. A visit to a container costs a seek or a request, so it should take
   * all that is wanted there. But a long run that is well compressed would crowd out the rest of
   * the cache, and is better taken a region at a time, straight into the area.
   */
  Stock unit() {
    return container.uncachedBytes <= WHOLE_CONTAINER_BYTES ? container : region;
  }

  /** Hands its verified bytes to the uses that wait, and to the cache if that has made room. */
  void arrive(ByteBuffer bytes, PagePool.Span area) {
    for (Step use = waiting; use != null; use = use.earlier) {
      area.put(use.position, bytes);
    }
    if (cached != null) {
      cached.put(0, bytes);
    }
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Wanted that
        && length == that.length
        && Arrays.equals(fingerprint, that.fingerprint);
  }

  @Override
  public int hashCode() {
    return ByteBuffer.wrap(fingerprint).getInt();
  }
}
