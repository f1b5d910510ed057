package dev.whorl.pipeline.prune;

import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.container.Location;
import dev.whorl.pipeline.container.Manifest;
import dev.whorl.pipeline.read.Chunk;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** Which chunks of one container are live. It takes about four bytes a chunk. */
final class Usage {
  private final Head head;

  /** Each chunk's region and offset, as a {@link Location} has them, ascending. */
  private final int[] starts;

  private final BitSet live = new BitSet();

  /** The live chunks that have no copy of this prune's yet. */
  private final BitSet uncopied = new BitSet();

  private double liveBytes;

  Usage(Manifest manifest) {
    head = manifest.head();
    IntStream.Builder found = IntStream.builder();
    for (int i = 0; i < manifest.regions(); i++) {
      int region = i;
      manifest.forEach(region, (_, offset, _) -> found.add(start(region, offset)));
    }
    starts = found.build().toArray();
  }

  private static int start(int region, int offset) {
    return (int) Location.of(0, region, offset);
  }

  ContainerId id() {
    return head.id();
  }

  boolean hasUncopied() {
    return !uncopied.isEmpty();
  }

  void noteCopied() {
    uncopied.clear();
  }

  Head head() {
    return head;
  }

  /**
   * Notes that a chunk is needed, and returns false if no chunk of its length begins at its place.
   */
  boolean mark(Chunk chunk) {
    Place place = chunk.place();
    int number = Arrays.binarySearch(starts, start(place.region(), place.offset()));
    if (number < 0) {
      return false;
    }
    Head.Region region = head.regions().get(place.region());
    boolean isLast =
        number + 1 == starts.length || Location.region(starts[number + 1]) != place.region();
    if (place.offset() + chunk.length()
        != (isLast ? region.rawBytes() : Location.offset(starts[number + 1]))) {
      return false;
    }
    if (!live.get(number)) {
      live.set(number);
      uncopied.set(number);
      liveBytes +=
          (double) chunk.length() * region.storedBytes() / region.rawBytes()
              + (double) (storedBytes() - regionBytes()) / starts.length;
    }
    return true;
  }

  private long regionBytes() {
    return head.regions().getLast().position() + (long) head.regions().getLast().storedBytes();
  }

  boolean isDead() {
    return live.isEmpty();
  }

  long storedBytes() {
    return head.fileBytes();
  }

  /** What the dead chunks take, if they compress as their regions do. */
  long unusedBytes() {
    return live.cardinality() == starts.length
        ? 0
        : Math.max(1, storedBytes() - Math.round(liveBytes));
  }

  long liveBytes() {
    return storedBytes() - unusedBytes();
  }

  long memoryBytes() {
    return 512 + 48L * head.regions().size() + starts.length * 34L / 8;
  }

  /** The live chunks that have no copy yet, in the order in which they lie. */
  List<Chunk> uncopied(Manifest manifest) {
    List<Chunk> chunks = new ArrayList<>();
    for (int i = 0; i < manifest.regions(); i++) {
      int region = i;
      manifest.forEach(
          region,
          (fingerprint, offset, length) -> {
            if (uncopied.get(Arrays.binarySearch(starts, start(region, offset)))) {
              chunks.add(
                  new Chunk(fingerprint.clone(), length, new Place(head.id(), region, offset)));
            }
          });
    }
    return chunks;
  }
}
