package dev.whorl.pipeline.container;

import java.util.LinkedHashMap;
import org.jspecify.annotations.Nullable;

/** The heads of the containers that were read last. Many threads may share it. */
final class Heads {
  // What a head takes on the heap.
  private static final int HEAD_BYTES = 320;
  private static final int REGION_BYTES = 40;

  private static final int CAPACITY_BYTES = 1 << 20;
  private final LinkedHashMap<ContainerId, Head> heads = new LinkedHashMap<>(16, 0.75f, true);
  private long heldBytes;
  private long usualRegionBytes = Head.TARGET_RAW_BYTES;

  synchronized @Nullable Head get(ContainerId id) {
    return heads.get(id);
  }

  synchronized void put(Head head) {
    // The last region is cut short, and says nothing of the others.
    int full = head.regions().size() - 1;
    if (full > 0) {
      usualRegionBytes = head.start(head.regions().getLast()) / full;
    }
    if (heads.put(head.id(), head) == null) {
      heldBytes += weight(head);
    }
    while (heldBytes > CAPACITY_BYTES) {
      heldBytes -= weight(heads.pollFirstEntry().getValue());
    }
  }

  /** A guess at the stored length of a region in the next container, from the last one. */
  synchronized long usualRegionBytes() {
    return usualRegionBytes;
  }

  private static int weight(Head head) {
    return HEAD_BYTES + head.regions().size() * REGION_BYTES;
  }
}
