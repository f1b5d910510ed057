package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.chunk.SizeList;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Location;
import dev.whorl.pipeline.container.Manifest;
import dev.whorl.pipeline.storage.Damage;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PrimitiveIterator;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * One open index, and the containers that its numbers stand for.
 *
 * <p>An entry counts only if its number is <em>live</em>: a listed container has a mark with that
 * number, or this process is writing it. A region that a check found damaged is not live either,
 * nor is a retired container, though both can be read. A crash leaves the index with a prefix of
 * its changes, and they are made in this order: raise the counter, enter the chunks, store the
 * container, mark it. So no number is used twice, a mark proves its container complete in the
 * index, and the entries of a container that was never stored stay dead for ever. None of this
 * needs a sync.
 *
 * <p>{@link Catalog} guards it, except for what {@link PendingWrites} calls.
 */
final class ChunkIndex implements AutoCloseable {
  /** The location of a chunk that is not stored: its container's number is never reached. */
  static final long NOWHERE = Long.MAX_VALUE;

  /**
   * In a mark: the index names another container for some of this one's chunks. If any container
   * has gone, a prune may have kept these copies, so they are entered again.
   */
  private static final long SHADOWED = 1L << 40;

  private final FingerprintIndex index;
  private final FingerprintCursor cursor;
  private final Containers containers;
  private final Census census;
  private final Map<Long, ContainerId> stored = new ConcurrentHashMap<>();
  private final Map<Long, ContainerId> writing = new ConcurrentHashMap<>();
  private final Set<Long> shadowed = new HashSet<>();
  private volatile Set<ContainerId> retired = Set.of();

  /** Containers that exist, but whose manifest cannot be read. */
  private final Map<ContainerId, StorageException> unreadable = new LinkedHashMap<>();

  /** Containers that are marked and do not exist. Finding them reads the whole index. */
  private @Nullable Map<Long, ContainerId> vanished;

  private boolean reentered;

  /**
   * False if the last refresh found containers gone. A prune is then at work, and a listing may
   * have missed its new ones.
   */
  private boolean settled;

  ChunkIndex(FingerprintIndex index, Containers containers) {
    this.index = index;
    this.cursor = index.cursor();
    this.containers = containers;
    census = new Census(index);
  }

  FingerprintIndex index() {
    return index;
  }

  /**
   * Catches up with the storage: its listings, and the outline of each container without a mark.
   */
  void refresh() {
    Containers.Listing listing = containers.survey();
    Set<ContainerId> listed = new LinkedHashSet<>(listing.containers());
    // In this order, or a container that went with its retirement would seem live for a moment.
    boolean removed = stored.values().retainAll(listed);
    retired = listing.retired();
    if (removed || listing.damageChanged()) {
      vanished = null;
      reentered = false;
    }
    settled = !removed;
    reentered &= unreadable.values().stream().allMatch(Damage::isShownBy);
    unreadable.clear();
    stored.values().forEach(listed::remove);
    writing.values().forEach(listed::remove);
    listed.removeIf(this::recall);
    if (census.recount(liveContainers())) {
      reenter(List.copyOf(shadowed));
    }
    new CatchUp(index, containers, manifest -> enter(manifest, reserve(1)), this::onUnreadable)
        .fetch(listed, listing.summaries(), stored.isEmpty());
    census.save();
  }

  private boolean recall(ContainerId id) {
    long mark = index.get(Keys.mark(id));
    if (mark != FingerprintIndex.ABSENT) {
      stored.put(mark & ~SHADOWED, id);
      if ((mark & SHADOWED) != 0) {
        shadowed.add(mark & ~SHADOWED);
      }
    }
    return mark != FingerprintIndex.ABSENT;
  }

  long liveContainers() {
    return retired.isEmpty()
        ? stored.size()
        : stored.values().stream().filter(id -> !retired.contains(id)).count();
  }

  /** One bad container must not keep the others from being read. */
  private void onUnreadable(ContainerId id, StorageException failure) {
    if (containers.isGone(id)) {
      settled = false;
    } else {
      unreadable.put(id, failure);
    }
  }

  /**
   * Enters every manifest again, once. Of two containers with the same chunk the index names one,
   * and this finds the other when that one is gone or damaged.
   */
  void reenter() {
    if (!reentered) {
      reenter(List.copyOf(stored.keySet()));
      reentered = true;
    }
  }

  private void reenter(List<Long> numbers) {
    Map<ContainerId, Long> numberOf = new LinkedHashMap<>();
    for (Long number : numbers) {
      ContainerId id = stored.get(number);
      if (id != null) {
        numberOf.put(id, number);
      }
    }
    containers.outlinesPastArchived(
        numberOf.keySet(),
        (outline, manifest) -> enter(manifest, Objects.requireNonNull(numberOf.get(outline.id()))),
        this::onUnreadable);
  }

  /** Chunks lie in the order in which they came, so each new entry gets the next one's size. */
  private void enter(Manifest manifest, long number) {
    ContainerId id = manifest.head().id();
    HintBook book = new HintBook(index, containers.protection(), Hints.FF_RWT_FPT);
    PrimitiveIterator.OfInt followers = manifest.lengths().skip(1).iterator();
    shadowed.remove(number);
    for (int i = 0; i < manifest.regions(); i++) {
      int region = i;
      boolean readable = !containers.damage().covers(id, region);
      manifest.forEach(
          region,
          (fingerprint, offset, _) -> {
            int hint =
                followers.hasNext()
                    ? SizeList.hint(followers.nextInt(), (byte) 0)
                    : SizeList.NO_HINT;
            long mask = mask(fingerprint);
            long value = Location.of(number, region, offset) ^ mask;
            long earlier = book.putIfAbsent(fingerprint, value, hint);
            if (earlier != FingerprintIndex.ABSENT
                && Location.container(earlier ^ mask) != number) {
              if (worth(id, readable) > worth(earlier ^ mask)) {
                index.put(fingerprint, value);
              } else {
                shadowed.add(number);
              }
            }
          });
    }
    mark(id, number);
  }

  /** A damaged copy is still better than none: the damage may pass. */
  private int worth(ContainerId id, boolean readable) {
    return !readable ? 1 : retired.contains(id) ? 2 : 3;
  }

  private int worth(long location) {
    Place place = placeOf(location);
    if (place == null) {
      // Its writer may fail or stall, so a sound copy that is stored is better.
      return isLive(location) ? 2 : 0;
    }
    return worth(place.container(), !containers.damage().covers(place.container(), place.region()));
  }

  private long mask(byte[] fingerprint) {
    return containers.protection().mask(fingerprint, 0);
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

  void mark(ContainerId id, long number) {
    index.put(Keys.mark(id), shadowed.contains(number) ? number | SHADOWED : number);
    if (stored.put(number, id) == null && !retired.contains(id)) {
      census.add();
    }
    writing.remove(number);
  }

  /** Points a chunk's entry at a second copy that is stored, unless the first can be relied on. */
  void enterCopy(byte[] fingerprint, long location) {
    long earlier = locationOf(fingerprint);
    if (isDurable(earlier)) {
      shadowed.add(Location.container(location));
    } else {
      index.put(fingerprint, location ^ mask(fingerprint));
      if (isWriting(Location.container(earlier))) {
        shadowed.add(Location.container(earlier));
      }
    }
  }

  void endWriting(long number) {
    writing.remove(number);
  }

  boolean isWriting(long number) {
    return writing.containsKey(number);
  }

  /** Whether a location is live, and its container stored. */
  boolean isDurable(long location) {
    // In this order, since a number that is no longer being written never is again.
    return !isWriting(Location.container(location)) && isLive(location);
  }

  boolean isLive(long location) {
    Long number = Location.container(location);
    Set<ContainerId> leaving = retired;
    ContainerId id = stored.get(number);
    return id == null
        ? writing.containsKey(number)
        : !leaving.contains(id) && !containers.damage().covers(id, Location.region(location));
  }

  /** As of the last refresh. */
  Set<ContainerId> retired() {
    return retired;
  }

  boolean isSettled() {
    return settled;
  }

  /** Whether most of what the index names has been pruned. */
  boolean isOutworn() {
    return unreadable.isEmpty() && census.isOutworn();
  }

  boolean lists(ContainerId id) {
    return stored.containsValue(id);
  }

  /** Whether a backup may rely on a chunk. */
  boolean holds(byte[] fingerprint) {
    return isLive(locationOf(fingerprint));
  }

  long locationOf(byte[] fingerprint) {
    long value = index.get(fingerprint);
    return value == FingerprintIndex.ABSENT ? NOWHERE : value ^ mask(fingerprint);
  }

  /**
   * Where a chunk lies, damaged or not; or null. Recipes name chunks much in the order of the
   * index's log, which the cursor follows. One thread at a time may call this.
   */
  @Nullable Place find(byte[] fingerprint) {
    long value = cursor.get(fingerprint, 0);
    return value == FingerprintIndex.ABSENT ? null : placeOf(value ^ mask(fingerprint));
  }

  /** As {@link #find}, but null for a region that is marked as damaged. */
  @Nullable Place findSound(byte[] fingerprint) {
    Place place = find(fingerprint);
    return place == null || containers.damage().covers(place.container(), place.region())
        ? null
        : place;
  }

  private @Nullable Place placeOf(long location) {
    ContainerId id = stored.get(Location.container(location));
    return id == null ? null : new Place(id, Location.region(location), Location.offset(location));
  }

  /** The best account of why a chunk cannot be found. */
  StorageException explainLoss(byte[] fingerprint, String repository) {
    String chunk = "chunk " + Fingerprints.abbreviate(fingerprint, 0);
    for (StorageException failure : unreadable.values()) {
      if (!Damage.isShownBy(failure)) {
        return new StorageException(
            chunk + " may be in a container that cannot be read now (" + failure.getMessage() + ")",
            Objects.requireNonNull(failure.getCause()));
      }
    }
    long location = locationOf(fingerprint);
    ContainerId holder = location == NOWHERE ? null : vanished().get(Location.container(location));
    if (holder != null) {
      return new DamagedException(containers.describe(holder), "it is missing, and held " + chunk);
    }
    if (unreadable.isEmpty()) {
      return new DamagedException(repository, "a container is missing: none holds " + chunk);
    }
    String cause = unreadable.values().iterator().next().getMessage();
    String others =
        unreadable.size() > 1 ? "; " + (unreadable.size() - 1) + " more cannot be read" : "";
    return new DamagedException(
        repository, "no readable container holds " + chunk + " (" + cause + others + ")");
  }

  private Map<Long, ContainerId> vanished() {
    if (vanished == null) {
      Map<Long, ContainerId> found = new HashMap<>();
      index.forEach(
          (key, mark) -> {
            ContainerId id = Keys.marked(key);
            if (id != null && !stored.containsKey(mark & ~SHADOWED)) {
              found.put(mark & ~SHADOWED, id);
            }
          });
      vanished = found;
    }
    return vanished;
  }

  @Override
  public void close() {
    try (index) {
      census.save();
    } catch (StorageException _) {
      // Whatever the index failed to keep, the next refresh reads from the manifests.
    }
  }
}
