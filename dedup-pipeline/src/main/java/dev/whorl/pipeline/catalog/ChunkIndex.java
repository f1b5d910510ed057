package dev.whorl.pipeline.catalog;

import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Location;
import dev.whorl.pipeline.storage.UnreachableException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One open index, and which of its entries a writer may rely on.
 *
 * <p>An entry is <em>live</em> if this process is writing its container, or if that is marked and
 * was seen to exist after {@code retired/} was listed without it. A region that a check found
 * damaged is not live either, though it can be read, as can a retired container.
 *
 * <p>In a large repository a writer checks each container when it first meets it. It lists them all
 * when that has become cheaper, or when it meets an entry that is not live: a prune, a repair or a
 * killed backup may then have left a copy in a container that the index lacks.
 *
 * <p>{@link Catalog} guards it, except for what {@link PendingWrites} calls.
 */
final class ChunkIndex implements AutoCloseable {
  /** The location of a chunk that is not stored: its container's number is never reached. */
  static final long NOWHERE = Long.MAX_VALUE;

  private final FingerprintIndex index;
  private final Containers containers;
  private final Object guard;
  private final Census census;
  private final ContainerTable table;
  private final ManifestLoader loader;
  private final LossReport losses;
  private final CatchUp catchUp;
  private final Locator locator;

  /** Takes over an index. {@code guard} is the catalogue's lock. */
  ChunkIndex(FingerprintIndex index, Containers containers, ListingPolicy policy, Object guard) {
    this.index = index;
    this.containers = containers;
    this.guard = guard;
    census = new Census(index, policy);
    table = new ContainerTable(index, containers.damage());
    loader = new ManifestLoader(index, containers, table, census);
    losses = new LossReport(index, containers, table);
    catchUp = new CatchUp(index, containers, table, census, loader, losses);
    locator = newLocator();
  }

  FingerprintIndex index() {
    return index;
  }

  CatchUp catchUp() {
    return catchUp;
  }

  Locator newLocator() {
    return new Locator(index, table, containers.protection());
  }

  /**
   * Catches up with the storage: its listings, and the outline of each container without a mark.
   */
  void refresh() {
    catchUp.fully();
  }

  /** Catches up as far as a reader must before it looks for its first chunk. */
  void prepareForReading() {
    if (census.mustReaderList()) {
      catchUp.onDemand(false);
    } else {
      containers.damage().reload();
    }
  }

  /** Catches up as far as a writer must, after it has taken its lease. */
  void prepareForWriting() {
    if (census.mustWriterList(0) || !containers.inventory().canCheckSingly()) {
      catchUp.fully();
    } else {
      catchUp.withoutListing();
    }
  }

  /** Takes {@code count} numbers that were never used, and returns the first. */
  long reserve(int count) {
    return table.reserve(count);
  }

  void beginWriting(ContainerId id, long number) {
    table.beginWriting(id, number);
  }

  /** Marks a container that this process has stored, and that is known to exist. */
  void mark(ContainerId id, long number) {
    loader.mark(id, number);
    Set<Long> confirmed = table.epoch().confirmed();
    if (confirmed != null) {
      confirmed.add(number);
    }
    table.endWriting(number);
    catchUp.noteProgress();
    if (confirmed != null && census.mustWriterList(0)) {
      catchUp.fully();
    }
  }

  /** Points a chunk's entry at a second copy that is stored, unless the first can be relied on. */
  void enterCopy(byte[] fingerprint, long location) {
    long earlier = locationOf(fingerprint);
    if (isDurable(earlier)) {
      table.setShadowed(Location.container(location), true);
    } else {
      index.put(fingerprint, location ^ mask(fingerprint));
      if (isWriting(Location.container(earlier))) {
        table.setShadowed(Location.container(earlier), true);
      }
    }
  }

  void endWriting(long number) {
    table.endWriting(number);
  }

  boolean isWriting(long number) {
    return table.isWriting(number);
  }

  /**
   * Whether a location is live, and its container stored. This may call the storage and change the
   * index, after which a chunk may have a better location.
   */
  boolean isDurable(long location) {
    long number = Location.container(location);
    // First, since a number that is no longer being written never is again.
    if (location == NOWHERE || isWriting(number)) {
      return false;
    }
    while (true) {
      ContainerTable.Epoch epoch = table.epoch();
      ContainerId id = table.idOf(number);
      boolean isSound =
          id != null && !epoch.retired().contains(id) && !table.isDamaged(id, location);
      Set<Long> confirmed = epoch.confirmed();
      if (confirmed == null || (isSound && confirmed.contains(number))) {
        return isSound;
      }
      if (id != null && isSound && mayCheck(confirmed.size() + 1) && isSeen(id)) {
        confirmed.add(number);
        return true;
      }
      listUnlessListed();
    }
  }

  private boolean mayCheck(int checks) {
    synchronized (guard) {
      return !census.mustWriterList(checks);
    }
  }

  private boolean isSeen(ContainerId id) {
    try {
      return containers.exists(id);
    } catch (StorageException e) {
      UnreachableException.unlessFatal(e);
      return false;
    }
  }

  private void listUnlessListed() {
    synchronized (guard) {
      if (!table.epoch().isListed()) {
        catchUp.fully();
      }
    }
  }

  boolean isLive(long location) {
    return isWriting(Location.container(location)) || isDurable(location);
  }

  /** As of the last time that they were listed. */
  Set<ContainerId> retired() {
    return table.epoch().retired();
  }

  ContainerTable.Epoch epoch() {
    return table.epoch();
  }

  /** Whether all containers were listed since the last writer began. */
  boolean isListed() {
    return table.epoch().isListed();
  }

  long containerCount() {
    return census.containerCount();
  }

  /** Whether most of what the index names has been pruned. */
  boolean isOutworn() {
    return catchUp.unreadable().isEmpty() && census.isOutworn();
  }

  /** Runs an {@link IndexSweep}, just after a refresh. There may be no writer. */
  void sweep(List<String> snapshots, boolean compactAlways) {
    IndexSweep sweep = new IndexSweep(index, containers, table);
    sweep.remove(snapshots);
    losses.reset();
    census.clearDepartures();
    catchUp.noteProgress();
    census.save();
    sweep.compact(compactAlways);
  }

  /** Whether a container is still taken to exist. */
  boolean expects(ContainerId id) {
    return table.expects(id);
  }

  /** Whether a backup may rely on a chunk. */
  boolean holds(byte[] fingerprint) {
    catchUp.finish();
    return isLive(locationOf(fingerprint));
  }

  long locationOf(byte[] fingerprint) {
    long value = index.get(fingerprint);
    return value == FingerprintIndex.ABSENT ? NOWHERE : value ^ mask(fingerprint);
  }

  private long mask(byte[] fingerprint) {
    return containers.protection().mask(fingerprint, 0);
  }

  /** Where a chunk lies that is stored, and that a backup may rely on; or null. */
  @Nullable Place findDurable(byte[] fingerprint) {
    boolean wasListed = isListed();
    long location = locator.locationOf(fingerprint);
    if (isDurable(location)) {
      return locator.placeOf(location);
    }
    if (wasListed) {
      return null;
    }
    // A snapshot needs it, so some container should hold it.
    listUnlessListed();
    return findDurable(fingerprint);
  }

  /** Where a chunk lies, damaged or not; or null. */
  @Nullable Place find(byte[] fingerprint) {
    return locator.find(fingerprint);
  }

  /**
   * Where a chunk lies in a region that is not marked as damaged, or null. It enters what is left
   * of the last listing until it has found one.
   *
   * @param snapshot the file of the snapshot that is being read, if that is known
   */
  @Nullable Place seek(byte[] fingerprint, @Nullable String snapshot) {
    Place place = locator.findSound(fingerprint);
    while (place == null && catchUp.step(snapshot)) {
      place = locator.findSound(fingerprint);
    }
    return place;
  }

  /** The best account of why a chunk cannot be found. */
  StorageException explainLoss(byte[] fingerprint, String repository) {
    return losses.explain(fingerprint, locationOf(fingerprint), catchUp.unreadable(), repository);
  }

  @Override
  public void close() {
    try (index) {
      census.save();
    } catch (StorageException _) {
      // Whatever the index failed to keep, the next listing reads from the manifests.
    }
  }
}
