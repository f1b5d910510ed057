package dev.whorl.pipeline.prune;

import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.container.Manifest;
import dev.whorl.pipeline.read.Chunk;
import java.util.ArrayList;
import java.util.List;

/**
 * Which chunks of one container are live. The totals are on the heap, and the rest takes four bytes
 * a chunk in {@link PagedInts}.
 *
 * <pre>
 *  | for each region: its first chunk, its last + 1, raw length, stored length | for each chunk: flags, offset |
 * </pre>
 */
final class Usage {
  private static final int FIRST = 0;
  private static final int END = 1;
  private static final int RAW_BYTES = 2;
  private static final int STORED_BYTES = 3;
  private static final int REGION_INTS = 4;

  private static final int LIVE = 1 << 30;

  /** Live, and without a copy of this prune's yet. */
  private static final int UNCOPIED = 1 << 29;

  private static final int OFFSET_MASK = UNCOPIED - 1;

  private final PagedInts pages;
  private final long start;
  private final ContainerId id;
  private final int regions;
  private final int chunks;
  private final long storedBytes;

  /** Each chunk's share of the head and the manifest. */
  private final double overheadBytes;

  private int liveChunks;
  private boolean hasUncopied;
  private double liveBytes;

  Usage(Manifest manifest, PagedInts pages) {
    Head head = manifest.head();
    this.pages = pages;
    id = head.id();
    regions = manifest.regions();
    chunks = head.chunks();
    storedBytes = head.fileBytes();
    Head.Region last = head.regions().getLast();
    overheadBytes = (double) (storedBytes - last.position() - last.storedBytes()) / chunks;
    start = pages.allocate((long) REGION_INTS * regions + chunks);
    int[] next = {0};
    for (int number = 0; number < regions; number++) {
      Head.Region region = head.regions().get(number);
      pages.set(regionAt(number) + FIRST, next[0]);
      pages.set(regionAt(number) + END, next[0] + region.chunks());
      pages.set(regionAt(number) + RAW_BYTES, region.rawBytes());
      pages.set(regionAt(number) + STORED_BYTES, region.storedBytes());
      manifest.forEach(number, (_, offset, _) -> pages.set(chunkAt(next[0]++), offset));
    }
  }

  private long regionAt(int number) {
    return start + (long) REGION_INTS * number;
  }

  private long chunkAt(int number) {
    return regionAt(regions) + number;
  }

  private int offsetOf(int number) {
    return pages.get(chunkAt(number)) & OFFSET_MASK;
  }

  ContainerId id() {
    return id;
  }

  int regions() {
    return regions;
  }

  boolean hasUncopied() {
    return hasUncopied;
  }

  void noteCopied() {
    for (int number = 0; number < chunks; number++) {
      pages.set(chunkAt(number), pages.get(chunkAt(number)) & ~UNCOPIED);
    }
    hasUncopied = false;
  }

  /**
   * Notes that a chunk is needed, and returns false if no chunk of its length begins at its place.
   */
  boolean mark(Chunk chunk) {
    Place place = chunk.place();
    if (place.region() >= regions) {
      return false;
    }
    long region = regionAt(place.region());
    int end = pages.get(region + END);
    int rawBytes = pages.get(region + RAW_BYTES);
    int regionStoredBytes = pages.get(region + STORED_BYTES);
    int number = search(pages.get(region + FIRST), end, place.offset());
    if (number < 0
        || place.offset() + chunk.length()
            != (number + 1 == end ? rawBytes : offsetOf(number + 1))) {
      return false;
    }
    if ((pages.get(chunkAt(number)) & LIVE) == 0) {
      pages.set(chunkAt(number), place.offset() | LIVE | UNCOPIED);
      liveChunks++;
      hasUncopied = true;
      liveBytes += (double) chunk.length() * regionStoredBytes / rawBytes + overheadBytes;
    }
    return true;
  }

  /** The number of the chunk in a range that begins at an offset, or -1. */
  private int search(int first, int end, int offset) {
    for (int low = first, high = end; low < high; ) {
      int middle = (low + high) >>> 1;
      int found = offsetOf(middle);
      if (found == offset) {
        return middle;
      }
      if (found < offset) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return -1;
  }

  boolean isDead() {
    return liveChunks == 0;
  }

  long storedBytes() {
    return storedBytes;
  }

  /** What the dead chunks take, if they compress as their regions do. */
  long unusedBytes() {
    return liveChunks == chunks ? 0 : Math.max(1, storedBytes - Math.round(liveBytes));
  }

  long liveBytes() {
    return storedBytes - unusedBytes();
  }

  /** The live chunks that have no copy yet, in the order in which they lie. */
  List<Chunk> uncopied(Manifest manifest) {
    List<Chunk> found = new ArrayList<>();
    int[] next = {0};
    for (int i = 0; i < regions; i++) {
      int region = i;
      manifest.forEach(
          region,
          (fingerprint, offset, length) -> {
            if ((pages.get(chunkAt(next[0]++)) & UNCOPIED) != 0) {
              found.add(new Chunk(fingerprint.clone(), length, new Place(id, region, offset)));
            }
          });
    }
    return found;
  }
}
