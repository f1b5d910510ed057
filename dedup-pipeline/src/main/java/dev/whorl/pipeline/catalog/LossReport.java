package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Location;
import dev.whorl.pipeline.storage.Damage;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Says why a chunk cannot be found in an index that has caught up. */
final class LossReport {
  private final FingerprintIndex index;
  private final Containers containers;
  private final ContainerTable table;

  /** Containers that are marked and do not exist. Finding them reads the whole index. */
  private @Nullable Map<Long, ContainerId> vanished;

  LossReport(FingerprintIndex index, Containers containers, ContainerTable table) {
    this.index = index;
    this.containers = containers;
    this.table = table;
  }

  /** Says that more containers may have gone. */
  void reset() {
    vanished = null;
  }

  /**
   * The best account of the loss.
   *
   * @param location what the index has for the chunk
   * @param unreadable the failures of containers that exist, but whose manifests cannot be read
   */
  StorageException explain(
      byte[] fingerprint,
      long location,
      Collection<StorageException> unreadable,
      String repository) {
    String chunk = "chunk " + Fingerprints.abbreviate(fingerprint, 0);
    for (StorageException failure : unreadable) {
      if (!Damage.isShownBy(failure)) {
        return new StorageException(
            chunk + " may be in a container that cannot be read now (" + failure.getMessage() + ")",
            Objects.requireNonNull(failure.getCause()));
      }
    }
    ContainerId holder =
        location == ChunkIndex.NOWHERE ? null : vanished().get(Location.container(location));
    if (holder != null) {
      return new DamagedException(containers.describe(holder), "it is missing, and held " + chunk);
    }
    if (unreadable.isEmpty()) {
      return new DamagedException(repository, "a container is missing: none holds " + chunk);
    }
    String cause = unreadable.iterator().next().getMessage();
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
            if (id != null && table.idOf(ContainerTable.numberIn(mark)) == null) {
              found.put(ContainerTable.numberIn(mark), id);
            }
          });
      vanished = found;
    }
    return vanished;
  }
}
