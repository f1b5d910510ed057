package dev.whorl.pipeline.catalog;

import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.chunk.SizeList;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Location;
import dev.whorl.pipeline.container.Manifest;
import java.util.PrimitiveIterator;
import java.util.function.ToLongFunction;

/**
 * Enters the chunks of manifests in an index. Of several copies of a chunk the index names the
 * best, in whatever order they come. It needs the catalogue's lock.
 */
final class ManifestLoader {
  /** How good a copy is, from the worst. A damaged one is better than none: the damage may pass. */
  private enum Worth {
    GONE,
    DAMAGED,
    /** Retired, or not stored yet by a writer that may fail or stall. */
    UNCERTAIN,
    SOUND
  }

  private final FingerprintIndex index;
  private final Containers containers;
  private final ContainerTable table;
  private final Census census;

  ManifestLoader(
      FingerprintIndex index, Containers containers, ContainerTable table, Census census) {
    this.index = index;
    this.containers = containers;
    this.table = table;
    this.census = census;
  }

  /** Enters a container that the index lacks. */
  void enter(Manifest manifest) {
    enter(manifest, table.reserve(1));
  }

  /** Chunks lie in the order in which they came, so each new entry gets the next one's size. */
  void enter(Manifest manifest, long number) {
    ContainerId id = manifest.head().id();
    HintBook book = new HintBook(index, containers.protection(), Hints.FF_RWT_FPT);
    ToLongFunction<byte[]> masks = containers.protection().masks();
    PrimitiveIterator.OfInt followers = manifest.lengths().skip(1).iterator();
    // Two changes of one key in a row would break the index's read-ahead, and cost a device read.
    // So a run of known chunks, such as a prune's copies, is looked up with a cursor.
    FingerprintCursor cursor = index.cursor();
    boolean[] wasKnown = {false};
    table.setShadowed(number, false);
    for (int i = 0; i < manifest.regions(); i++) {
      int region = i;
      Worth worth = worthOf(id, Location.of(number, region, 0));
      manifest.forEach(
          region,
          (fingerprint, offset, _) -> {
            int hint =
                followers.hasNext()
                    ? SizeList.hint(followers.nextInt(), (byte) 0)
                    : SizeList.NO_HINT;
            long mask = masks.applyAsLong(fingerprint);
            long value = Location.of(number, region, offset) ^ mask;
            long earlier = wasKnown[0] ? cursor.get(fingerprint, 0) : FingerprintIndex.ABSENT;
            if (earlier == FingerprintIndex.ABSENT) {
              earlier = book.putIfAbsent(fingerprint, value, hint);
            }
            wasKnown[0] = earlier != FingerprintIndex.ABSENT;
            if (earlier != FingerprintIndex.ABSENT
                && Location.container(earlier ^ mask) != number) {
              if (worth.compareTo(worthOf(earlier ^ mask)) > 0) {
                index.put(fingerprint, value);
              } else {
                table.setShadowed(number, true);
              }
            }
          });
    }
    mark(id, number);
  }

  /** Marks a container whose chunks are all entered, and counts it. */
  void mark(ContainerId id, long number) {
    if (table.mark(id, number) && !table.epoch().retired().contains(id)) {
      census.add();
    }
  }

  private Worth worthOf(long location) {
    long number = Location.container(location);
    ContainerId id = table.idOf(number);
    if (id == null) {
      return table.isWriting(number) ? Worth.UNCERTAIN : Worth.GONE;
    }
    return worthOf(id, location);
  }

  private Worth worthOf(ContainerId id, long location) {
    if (table.isDamaged(id, location)) {
      return Worth.DAMAGED;
    }
    return table.epoch().retired().contains(id) ? Worth.UNCERTAIN : Worth.SOUND;
  }
}
