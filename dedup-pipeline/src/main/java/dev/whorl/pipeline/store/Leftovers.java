package dev.whorl.pipeline.store;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.DamageMarks;
import dev.whorl.pipeline.container.Reserve;
import dev.whorl.pipeline.container.Retirements;
import dev.whorl.pipeline.crypto.Keyring;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.storage.Twins;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;

/**
 * Finds the files that writers left half written. Such a file is garbage if no other writer had a
 * lease at some time after it was found.
 */
final class Leftovers {
  /** The folders in which a writer may leave one, but for that of the containers. */
  private static final List<String> SMALL_FOLDERS =
      List.of(
          "snapshots",
          Twins.FOLDER,
          Keyring.FOLDER,
          DamageMarks.FOLDER,
          Reserve.FOLDER,
          Retirements.FOLDER,
          Lease.FOLDER);

  private final Storage storage;
  private final List<String> found = new ArrayList<>();
  private final boolean searchedContainers;

  /**
   * Searches, before a lease is taken. For a backup it searches among the containers only if a
   * writer may have been killed, which leaves its lease, or if they will be listed anyway.
   */
  Leftovers(Storage storage, boolean forBackup) {
    this.storage = storage;
    SMALL_FOLDERS.forEach(folder -> found.addAll(storage.unfinished(folder)));
    searchedContainers =
        !forBackup
            || storage.isRemote()
            || storage.cachesListings()
            || !storage.list(Lease.FOLDER).isEmpty();
    if (searchedContainers) {
      found.addAll(storage.unfinished(ContainerId.FOLDER));
    }
  }

  /** Deletes what was found, if the lease that was taken afterwards was the only one. */
  void delete(Lease lease) {
    storage.delete(lease.wasAlone() ? found : List.of());
  }

  /** Makes up for the containers, in a backup that has listed them and written nothing yet. */
  void deleteAmongContainers(Lease lease) {
    try {
      List<String> unfinished =
          searchedContainers ? List.of() : storage.unfinished(ContainerId.FOLDER);
      if (!unfinished.isEmpty() && lease.oldestOther(ChronoUnit.FOREVER.getDuration()).isEmpty()) {
        storage.delete(unfinished);
      }
    } catch (StorageException _) {
      // They only take space, and the next writer tries again.
    }
  }
}
