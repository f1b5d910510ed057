package dev.whorl.pipeline.catalog;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.DamageMarks;
import dev.whorl.pipeline.container.Location;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The containers that an index's numbers stand for, and what is known of each.
 *
 * <p>A crash leaves the index with a prefix of its changes, and they are made in this order: raise
 * the counter, enter the chunks, store the container, mark it. So no number is used twice, a mark
 * proves its container complete in the index, and the entries of a container that was never stored
 * stay dead for ever. None of this needs a sync.
 *
 * <p>Until the containers have been listed, a number is looked up in the index when it is met, and
 * its container may be gone. From then on all are in memory.
 *
 * <p>Any thread may query it, and begin or end writing. Other changes need the catalogue's lock.
 */
final class ContainerTable {
  /**
   * In a mark: the index names another container for some of this one's chunks. If any container
   * has gone, a prune may have kept these copies, so they are entered again.
   */
  private static final long SHADOWED = 1L << 40;

  /** An ID takes three entries, as a value has only 63 bits. The last holds both sign bits. */
  private static final int HIGH = 0;

  private static final int LOW = 1;
  private static final int SIGNS = 2;

  /**
   * One listing of {@code retired/}, and the containers that were seen to exist after it. Only
   * those may be relied on: one that was retired earlier may have gone, and its mark with it.
   *
   * @param confirmed their numbers; null if all containers were listed
   */
  record Epoch(Set<ContainerId> retired, @Nullable Set<Long> confirmed) {
    static Epoch unlisted(Set<ContainerId> retired) {
      return new Epoch(retired, ConcurrentHashMap.newKeySet());
    }

    boolean isListed() {
      return confirmed == null;
    }
  }

  private final FingerprintIndex index;
  private final DamageMarks damage;

  /** Those that were listed, and those that this process has marked. */
  private final Map<Long, ContainerId> stored = new ConcurrentHashMap<>();

  /** Those that were looked up before the first listing. They count for nothing after it. */
  private final Map<Long, ContainerId> presumed = new ConcurrentHashMap<>();

  private final Map<Long, ContainerId> writing = new ConcurrentHashMap<>();
  private final Set<Long> shadowed = new HashSet<>();
  private volatile Epoch epoch = Epoch.unlisted(Set.of());
  private volatile boolean listed;
  private final AtomicInteger listings = new AtomicInteger();

  ContainerTable(FingerprintIndex index, DamageMarks damage) {
    this.index = index;
    this.damage = damage;
  }

  /** Takes {@code count} numbers that were never used, and returns the first. */
  long reserve(int count) {
    long first = Math.max(0, index.get(Keys.counter()));
    index.put(Keys.counter(), first + count);
    return first;
  }

  void beginWriting(ContainerId id, long number) {
    writing.put(number, id);
  }

  void endWriting(long number) {
    writing.remove(number);
  }

  boolean isWriting(long number) {
    return writing.containsKey(number);
  }

  /** Notes that all of a stored container's chunks are entered, and returns whether it is new. */
  boolean mark(ContainerId id, long number) {
    index.put(Keys.mark(id), shadowed.contains(number) ? number | SHADOWED : number);
    boolean isNew = !stored.containsKey(number);
    if (isNew) {
      saveId(id, number);
      stored.put(number, id);
    }
    return isNew;
  }

  private void saveId(ContainerId id, long number) {
    index.put(Keys.id(number, HIGH), id.high() & Long.MAX_VALUE);
    index.put(Keys.id(number, LOW), id.low() & Long.MAX_VALUE);
    index.put(Keys.id(number, SIGNS), id.high() >>> 63 << 1 | id.low() >>> 63);
  }

  private @Nullable ContainerId loadId(long number) {
    long high = index.get(Keys.id(number, HIGH));
    long low = index.get(Keys.id(number, LOW));
    long signs = index.get(Keys.id(number, SIGNS));
    return (high | low | signs) < 0
        ? null
        : new ContainerId(high | signs >>> 1 << 63, low | signs << 63);
  }

  /** The stored container with a number, or null if there is none. */
  @Nullable ContainerId idOf(long number) {
    // In this order, since a listing fills the map before it sets the flag.
    boolean isComplete = listed;
    ContainerId id = stored.get(number);
    if (id != null || isComplete) {
      return id;
    }
    id = presumed.get(number);
    if (id == null && !isWriting(number) && (id = loadId(number)) != null) {
      presumed.put(number, id);
    }
    return id;
  }

  /** Whether a container is neither marked nor being written. Any thread may ask. */
  boolean lacks(ContainerId id) {
    return !writing.containsValue(id) && index.get(Keys.mark(id)) == FingerprintIndex.ABSENT;
  }

  /** Whether a container is still taken to exist. */
  boolean expects(ContainerId id) {
    long mark = index.get(Keys.mark(id));
    return mark != FingerprintIndex.ABSENT && (!listed || stored.containsKey(numberIn(mark)));
  }

  static long numberIn(long mark) {
    return mark & ~SHADOWED;
  }

  /**
   * Takes a listing of all containers, and removes from it all but those that the index lacks.
   *
   * @param addIds whether to give each number its ID, which an index of release 0.1.0 lacks
   * @return whether any container has gone that this process knew of
   */
  boolean takeListing(Set<ContainerId> all, Set<ContainerId> retired, boolean addIds) {
    boolean removed = stored.values().retainAll(all);
    removed |= !listed && !all.containsAll(presumed.values());
    stored.values().forEach(all::remove);
    writing.values().forEach(all::remove);
    all.removeIf(id -> recall(id, addIds));
    listed = true;
    presumed.clear();
    // Last, or a container that went with its retirement would seem live for a moment.
    epoch = new Epoch(retired, null);
    listings.incrementAndGet();
    return removed;
  }

  private boolean recall(ContainerId id, boolean addId) {
    long mark = index.get(Keys.mark(id));
    if (mark == FingerprintIndex.ABSENT) {
      return false;
    }
    long number = numberIn(mark);
    stored.put(number, id);
    if (mark != number) {
      shadowed.add(number);
    }
    if (addId && index.get(Keys.id(number, SIGNS)) == FingerprintIndex.ABSENT) {
      saveId(id, number);
    }
    return true;
  }

  /** Takes a listing of the retired containers alone. Each other one must be confirmed anew. */
  void takeRetirements(Set<ContainerId> retired) {
    epoch = Epoch.unlisted(retired);
  }

  Epoch epoch() {
    return epoch;
  }

  /** Whether the containers have been listed since the index was opened. */
  boolean wasListed() {
    return listed;
  }

  /** Changes whenever {@link #idOf} may have stopped giving an ID that it gave. */
  int version() {
    return listings.get();
  }

  boolean isDamaged(ContainerId id, long location) {
    return damage.covers(id, Location.region(location));
  }

  /** How many of the listed containers are marked and not retired. */
  long liveCount() {
    Set<ContainerId> retired = epoch.retired();
    return retired.isEmpty()
        ? stored.size()
        : stored.values().stream().filter(id -> !retired.contains(id)).count();
  }

  /** The numbers of the listed containers. */
  List<Long> numbers() {
    return List.copyOf(stored.keySet());
  }

  List<Long> shadowed() {
    return List.copyOf(shadowed);
  }

  /** Counts from the container's next mark on. */
  void setShadowed(long number, boolean isShadowed) {
    if (isShadowed) {
      shadowed.add(number);
    } else {
      shadowed.remove(number);
    }
  }
}
