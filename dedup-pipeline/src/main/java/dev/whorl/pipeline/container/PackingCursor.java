package dev.whorl.pipeline.container;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Supplier;

/**
 * Assigns each new chunk the {@link Location} at which a {@link Packer} will put it. It needs only
 * the chunk's length and never waits, so it may run ahead of the packer, and under a lock.
 */
public final class PackingCursor {
  /** Keeps a manifest, which is read whole, to about 4 MiB. */
  private static final int MAX_CONTAINER_CHUNKS = 27 * Head.MAX_REGION_CHUNKS;

  /** What has been assigned of one container. */
  static final class Plan {
    final Packer.Stored name;

    /** It ends with this many regions. The packer revises that as it sees them compress. */
    int regionLimit;

    private int fullRegions;
    private int regionBytes;
    private int regionChunks;
    private int chunks;
    private boolean ended;

    private Plan(Packer.Stored name, int regionLimit) {
      this.name = name;
      this.regionLimit = regionLimit;
    }

    boolean endsWith(int regions) {
      return ended && fullRegions == regions;
    }
  }

  private final Supplier<Packer.Stored> names;
  private final Map<Kind, Plan> open = new EnumMap<>(Kind.class);
  private final Deque<Plan> begun = new ArrayDeque<>();

  /** The {@link Plan#regionLimit} with which a container begins. */
  int firstRegionLimit = 1;

  PackingCursor(Supplier<Packer.Stored> names) {
    this.names = names;
  }

  /** The most containers that so many chunks, of so many bytes in all, can begin. */
  public static int mostContainers(int chunks, long bytes) {
    return (int) (2 + chunks / Head.MAX_REGION_CHUNKS + bytes / Head.TARGET_RAW_BYTES);
  }

  /** Assigns a location. The chunks must reach {@link Packer#addAt} in the order of these calls. */
  public long next(Kind kind, int length) {
    Plan plan = open.get(kind);
    if (plan == null) {
      plan = new Plan(names.get(), firstRegionLimit);
      open.put(kind, plan);
      begun.add(plan);
    }
    long location = Location.of(plan.name.number(), plan.fullRegions, plan.regionBytes);
    plan.regionBytes += length;
    plan.regionChunks++;
    plan.chunks++;
    if (OpenRegion.isFull(plan.regionBytes, plan.regionChunks)) {
      plan.fullRegions++;
      plan.regionBytes = 0;
      plan.regionChunks = 0;
      if (plan.fullRegions >= plan.regionLimit || plan.chunks >= MAX_CONTAINER_CHUNKS) {
        plan.ended = true;
        open.remove(kind);
      }
    }
    return location;
  }

  /** The oldest container that the packer has not begun. */
  Plan takeBegun() {
    return begun.remove();
  }

  /** The next chunk of each kind begins a container. */
  void endAll() {
    open.clear();
  }
}
