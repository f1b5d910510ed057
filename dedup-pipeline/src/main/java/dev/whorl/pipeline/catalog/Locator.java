package dev.whorl.pipeline.catalog;

import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Location;
import dev.whorl.pipeline.crypto.Protection;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Finds the places of chunks in one index, without a lock. Recipes name chunks much in the order of
 * the index's log, which its cursor follows. One thread at a time may use it.
 */
final class Locator {
  /** Most readings are of a few chunks, for which a cipher of their own does not pay. */
  private static final int FINDS_ON_SHARED_CIPHER = 32;

  private final FingerprintCursor cursor;
  private final ContainerTable table;
  private final Protection protection;
  private @Nullable ToLongFunction<byte[]> masks;
  private int finds;

  // The container of the last chunk, which is most often that of the next.
  private @Nullable ContainerId lastId;
  private long lastNumber;
  private int lastVersion;

  Locator(FingerprintIndex index, ContainerTable table, Protection protection) {
    cursor = index.cursor();
    this.table = table;
    this.protection = protection;
  }

  /** A chunk's location in the index, or {@link ChunkIndex#NOWHERE}. */
  long locationOf(byte[] fingerprint) {
    long value = cursor.get(fingerprint, 0);
    return value == FingerprintIndex.ABSENT ? ChunkIndex.NOWHERE : value ^ mask(fingerprint);
  }

  /** Where a chunk lies, damaged or not; or null. */
  @Nullable Place find(byte[] fingerprint) {
    return placeOf(locationOf(fingerprint));
  }

  /** As {@link #find}, but null for a region that is marked as damaged. */
  @Nullable Place findSound(byte[] fingerprint) {
    long location = locationOf(fingerprint);
    Place place = placeOf(location);
    return place == null || table.isDamaged(place.container(), location) ? null : place;
  }

  @Nullable Place placeOf(long location) {
    if (location == ChunkIndex.NOWHERE) {
      return null;
    }
    long number = Location.container(location);
    int version = table.version();
    if (lastId == null || number != lastNumber || version != lastVersion) {
      lastId = table.idOf(number);
      lastNumber = number;
      lastVersion = version;
    }
    return lastId == null
        ? null
        : new Place(lastId, Location.region(location), Location.offset(location));
  }

  private long mask(byte[] fingerprint) {
    if (masks == null) {
      if (++finds <= FINDS_ON_SHARED_CIPHER) {
        return protection.mask(fingerprint, 0);
      }
      masks = protection.masks();
    }
    return masks.applyAsLong(fingerprint);
  }
}
