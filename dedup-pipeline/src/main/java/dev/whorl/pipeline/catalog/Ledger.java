package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Location;
import dev.whorl.pipeline.container.Manifest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * One open index, and the containers that its numbers stand for.
 *
 * <p>An entry counts only if its number is <em>live</em>: a listed container has a mark with that
 * number, or this process is writing it. A crash leaves the index with a prefix of its changes, and
 * they are made in this order: raise the counter, enter the chunks, store the container, mark it.
 * So no number is used twice, a mark proves its container complete in the index, and the entries of
 * a container that was never stored stay dead for ever. None of this needs a sync.
 *
 * <p>{@link Catalog} guards it, except for {@link #isLive} and {@link #beginWriting}, which may be
 * called from inside the index.
 */
final class Ledger implements AutoCloseable {
  private final FingerprintIndex index;
  private final Containers containers;
  private final Map<Long, ContainerId> stored = new ConcurrentHashMap<>();
  private final Map<Long, ContainerId> writing = new ConcurrentHashMap<>();

  /** Containers that exist, but whose manifest cannot be read. */
  private final Map<ContainerId, StorageException> unreadable = new LinkedHashMap<>();

  /** Containers that are marked and do not exist. Finding them reads the whole index. */
  private @Nullable Map<Long, ContainerId> vanished;

  private boolean reentered;

  Ledger(FingerprintIndex index, Containers containers) {
    this.index = index;
    this.containers = containers;
  }

  FingerprintIndex index() {
    return index;
  }

  /**
   * Catches up with the storage: one listing, and the manifest of each container without a mark.
   */
  void refresh() {
    Set<ContainerId> listed = new LinkedHashSet<>(containers.list());
    if (stored.values().retainAll(listed)) {
      vanished = null;
      reentered = false;
    }
    unreadable.clear();
    stored.values().forEach(listed::remove);
    writing.values().forEach(listed::remove);
    List<ContainerId> unmarked = new ArrayList<>();
    for (ContainerId id : listed) {
      long number = index.get(Keys.mark(id));
      if (number == FingerprintIndex.ABSENT) {
        unmarked.add(id);
      } else {
        stored.put(number, id);
      }
    }
    for (ContainerId id : unmarked) {
      Manifest manifest = manifest(id);
      if (manifest != null) {
        long number = reserve(1);
        enter(manifest, number);
        mark(id, number);
      }
    }
  }

  /**
   * Enters every manifest again, once. Of two containers with the same chunk the index names one,
   * and this finds the other when that one is gone.
   */
  void reenter() {
    if (!reentered) {
      stored.forEach(
          (number, id) -> {
            Manifest manifest = manifest(id);
            if (manifest != null) {
              enter(manifest, number);
            }
          });
      reentered = true;
    }
  }

  private @Nullable Manifest manifest(ContainerId id) {
    try {
      return containers.manifest(containers.head(id));
    } catch (NewerFormatException e) {
      throw e;
    } catch (StorageException e) {
      // One bad container must not keep the others from being read.
      unreadable.put(id, e);
      return null;
    }
  }

  private void enter(Manifest manifest, long number) {
    for (int i = 0; i < manifest.regions(); i++) {
      int region = i;
      manifest.forEach(
          region,
          (fingerprint, offset, _) -> {
            long location = Location.of(number, region, offset);
            long earlier = index.putIfAbsent(fingerprint, location);
            if (earlier != FingerprintIndex.ABSENT && !isLive(earlier)) {
              index.put(fingerprint, location);
            }
          });
    }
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
    index.put(Keys.mark(id), number);
    stored.put(number, id);
    writing.remove(number);
  }

  /**
   * Gives up the containers that were being written. Those that got stored are found by listing.
   */
  void endWriting() {
    writing.clear();
  }

  boolean isLive(long location) {
    Long number = Location.container(location);
    return writing.containsKey(number) || stored.containsKey(number);
  }

  /** Where a chunk can be read, or null. */
  @Nullable Place find(byte[] fingerprint) {
    long location = index.get(fingerprint);
    ContainerId id =
        location == FingerprintIndex.ABSENT ? null : stored.get(Location.container(location));
    return id == null ? null : new Place(id, Location.region(location), Location.offset(location));
  }

  /** The best account of why a chunk cannot be found. */
  DamagedException explainLoss(byte[] fingerprint, String repository) {
    String chunk = "chunk " + Fingerprints.abbreviate(fingerprint, 0);
    long location = index.get(fingerprint);
    ContainerId holder =
        location == FingerprintIndex.ABSENT ? null : vanished().get(Location.container(location));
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
          (key, number) -> {
            ContainerId id = Keys.marked(key);
            if (id != null && !stored.containsKey(number)) {
              found.put(number, id);
            }
          });
      vanished = found;
    }
    return vanished;
  }

  @Override
  public void close() {
    try {
      index.close();
    } catch (StorageException _) {
      // Whatever the index failed to keep, the next refresh reads from the manifests.
    }
  }
}
