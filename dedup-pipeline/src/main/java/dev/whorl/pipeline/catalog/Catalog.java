package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.LockedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.storage.UnreachableException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Finds chunks. It opens the index when first asked, and replaces it when it turns out damaged,
 * locked or unwritable. Many threads may share it, and many writers: one whose index has been
 * replaced under it {@linkplain #rejoin rejoins}.
 */
public final class Catalog implements AutoCloseable {
  /** Finds chunks for one reading. One thread at a time may use it. */
  public final class Finder {
    private boolean caughtUp;
    private @Nullable ChunkIndex bound;
    private @Nullable Locator locator;

    private Finder() {}

    /**
     * Where a chunk lies; in a damaged region only if there is no other copy. The first time that
     * one is not found, the catalogue lists the containers, to which a writer may have added. The
     * container may have gone: see {@link #relocate}. The array is not kept.
     *
     * @throws DamagedException if no container that exists holds it
     * @throws StorageException if one may hold it that cannot be read now
     */
    public Place find(byte[] fingerprint) {
      Place place = findWithoutLock(fingerprint);
      return place != null ? place : findWithLock(fingerprint);
    }

    private @Nullable Place findWithoutLock(byte[] fingerprint) {
      ChunkIndex chunkIndex = slot.current();
      if (chunkIndex == null || (thorough && !chunkIndex.equals(bound))) {
        return null;
      }
      try {
        return bind(chunkIndex).findSound(fingerprint);
      } catch (StorageException | IllegalStateException _) {
        // The index has failed, or another thread has closed it. That is dealt with under the lock.
        return null;
      }
    }

    private Locator bind(ChunkIndex chunkIndex) {
      if (locator == null || !chunkIndex.equals(bound)) {
        locator = chunkIndex.newLocator();
        bound = chunkIndex;
      }
      return locator;
    }

    private Place findWithLock(byte[] fingerprint) {
      Optional<Place> place =
          read(chunkIndex -> Optional.ofNullable(search(chunkIndex, fingerprint)));
      return place.orElseThrow(
          () -> use(chunkIndex -> chunkIndex.explainLoss(fingerprint, repository)));
    }

    private @Nullable Place search(ChunkIndex chunkIndex, byte[] fingerprint) {
      if (thorough && !chunkIndex.catchUp().isComplete()) {
        chunkIndex.refresh();
      }
      bind(chunkIndex);
      Place place = chunkIndex.seek(fingerprint, snapshot);
      if (place != null) {
        return place;
      }
      if (!caughtUp || !chunkIndex.catchUp().isSettled()) {
        caughtUp = true;
        listAgain(chunkIndex);
      }
      return findAnyCopy(chunkIndex, fingerprint);
    }
  }

  private final IndexSlot slot;
  private final Containers containers;
  private final String repository;

  private int writers;
  private long writersBegun;
  private boolean closed;
  private ListingPolicy policy;
  private volatile boolean thorough;
  private volatile @Nullable String snapshot;

  /** Makes the catalogue of the repository that messages call {@code repository}. */
  public Catalog(IndexHome home, Containers containers, String repository) {

    this.containers = containers;
    this.repository = repository;
    policy = ListingPolicy.of(containers.inventory().isRemote());
    slot = new IndexSlot(home, this::wrap, () -> writers > 0);
  }

  private ChunkIndex wrap(FingerprintIndex index) {
    return new ChunkIndex(index, containers, policy, this);
  }

  public Finder finder() {
    return new Finder();
  }

  /** Lets a test make a small repository pass for a large one, before the index is opened. */
  public synchronized void setListingPolicy(ListingPolicy other) {
    policy = other;
  }

  /**
   * From now on a new finder names only containers that have been listed, and knows all of those.
   * Otherwise it trusts the index until a chunk or a container turns out missing.
   */
  public void beThorough() {
    thorough = true;
  }

  /** Names the file of a snapshot that is about to be read, which tells where to look first. */
  public void expect(String snapshotFile) {
    snapshot = snapshotFile;
  }

  /** About how many containers there are. Once a writer has begun, it asks the storage nothing. */
  public long containerCount() {
    return use(ChunkIndex::containerCount);
  }

  /** Whether all containers have been listed since the last writer began. */
  public boolean hasListed() {
    ChunkIndex open = slot.current();
    return open != null && open.isListed();
  }

  private void listAgain(ChunkIndex chunkIndex) {
    if (thorough) {
      chunkIndex.refresh();
    } else {
      chunkIndex.catchUp().onDemand(writers > 0);
    }
  }

  private @Nullable Place findAnyCopy(ChunkIndex chunkIndex, byte[] fingerprint) {
    if (chunkIndex.seek(fingerprint, snapshot) == null) {
      chunkIndex.catchUp().reenter();
    }
    return chunkIndex.find(fingerprint);
  }

  /**
   * Where a chunk lies that a backup may rely on.
   *
   * @throws DamagedException if there is no such place
   */
  public Place findSound(byte[] fingerprint) {
    return use(chunkIndex -> Optional.ofNullable(chunkIndex.findDurable(fingerprint)))
        .orElseThrow(() -> new DamagedException(repository, "it has no sound copy of a chunk"));
  }

  /** Where a chunk lies now, if the container that held it is gone, as after a prune; else null. */
  public @Nullable Place relocate(byte[] fingerprint, ContainerId former) {
    if (!containers.isGone(former)) {
      return null;
    }
    return read(chunkIndex -> {
          if (chunkIndex.expects(former)
              || (!chunkIndex.catchUp().isSettled()
                  && chunkIndex.seek(fingerprint, snapshot) == null)) {
            listAgain(chunkIndex);
          }
          return Optional.ofNullable(findAnyCopy(chunkIndex, fingerprint));
        })
        .orElse(null);
  }

  boolean holds(byte[] fingerprint) {
    return use(chunkIndex -> chunkIndex.holds(fingerprint));
  }

  /** Lists all containers, and catches up with them. */
  public synchronized void refresh() {
    catchUp(ChunkIndex::refresh);
  }

  /** Catches up in one way, and only once if the index has to be opened for it. */
  private ChunkIndex catchUp(Consumer<ChunkIndex> way) {
    requireOpen();
    if (slot.current() == null) {
      return slot.open(way);
    }
    return use(
        chunkIndex -> {
          way.accept(chunkIndex);
          return chunkIndex;
        });
  }

  /** Closes the index until it is next needed. There may be no writer. */
  public synchronized void release() {
    slot.release();
  }

  /**
   * Deletes the shared index, unless another process is using it. Returns whether it did. There may
   * be no writer.
   */
  public synchronized boolean discard() {
    return slot.discard();
  }

  /**
   * Builds the shared index anew, without its dead entries, if it is not in use and there is room.
   * There may be no writer.
   */
  public synchronized void renew() {
    if (discard()) {
      try {
        slot.openShared(ChunkIndex::refresh);
      } catch (DiskFullException | LockedException _) {
        // Whoever needs it next goes on from here.
      }
    }
  }

  /**
   * Brings the shared index up to date after a prune, if it is not in use. There may be no writer.
   *
   * @param snapshots the ids of those that exist
   * @param compactAlways whether its files must keep no fingerprint of a deleted chunk
   */
  public synchronized void sweep(List<String> snapshots, boolean compactAlways) {
    try {
      ChunkIndex open = slot.current();
      if (open != null && slot.holdsShared()) {
        open.refresh();
      } else {
        open = slot.openShared(ChunkIndex::refresh);
      }
      open.sweep(snapshots, compactAlways);
    } catch (LockedException | NewerFormatException _) {
      // Whoever uses it catches up.
    } catch (DamagedException | DiskFullException _) {
      // A new one needs less room than removals and a compaction.
      renew();
    }
  }

  /** Reads the whole index, rebuilds it if it is damaged, and catches up with the storage. */
  public void check() {
    use(
        chunkIndex -> {
          chunkIndex.index().check();
          chunkIndex.refresh();
          return chunkIndex;
        });
  }

  synchronized <T> T use(Function<ChunkIndex, T> action) {
    ChunkIndex chunkIndex = chunkIndex();
    try {
      return action.apply(chunkIndex);
    } catch (DamagedException _) {
      return action.apply(rebuild());
    }
  }

  /**
   * As {@link #use}, for a reader, who goes on elsewhere if the index cannot take what it lacks.
   */
  private synchronized <T> T read(Function<ChunkIndex, T> action) {
    ChunkIndex tried = chunkIndex();
    try {
      return use(action);
    } catch (StorageException e) {
      UnreachableException.unlessFatal(e);
      if (writers > 0
          || !isCurrent(tried)
          || !(slot.holdsShared() || e instanceof DiskFullException)) {
        throw e;
      }
    }
    release();
    // It enters all at once, since it can move on to memory only while it is being attached.
    slot.openPrivate(ChunkIndex::refresh);
    return use(action);
  }

  /** The index for one more writer, up to date. */
  synchronized ChunkIndex beginWriting() {
    writers++;
    writersBegun++;
    try {
      return upToDate();
    } catch (RuntimeException e) {
      writers--;
      throw e;
    }
  }

  private ChunkIndex upToDate() {
    return catchUp(ChunkIndex::prepareForWriting);
  }

  synchronized void endWriting() {
    writers--;
  }

  /** It waits for a writer that is beginning, so all that it counts have listed the retired. */
  synchronized long writersBegun() {
    return writersBegun;
  }

  boolean isCurrent(ChunkIndex chunkIndex) {
    return chunkIndex.equals(slot.current());
  }

  /** Container numbers mean something only to the index that gave them out. */
  void requireCurrent(ChunkIndex chunkIndex) {
    if (!isCurrent(chunkIndex)) {
      throw new DamagedException(repository, "its index has been replaced");
    }
  }

  /** An index that is up to date, for a writer whose own is damaged or has been replaced. */
  synchronized ChunkIndex rejoin(ChunkIndex former) {
    return isCurrent(former) ? rebuild() : upToDate();
  }

  /** Whether the only writer should {@link #reopen} the index, to give it a larger budget. */
  synchronized boolean isOutgrown() {
    return writers == 1 && slot.isOutgrown();
  }

  /** Closes a writer's index, and opens it again. A writer that has joined meanwhile rejoins. */
  synchronized ChunkIndex reopen(ChunkIndex former) {
    if (isCurrent(former)) {
      release();
    }
    return upToDate();
  }

  synchronized long reserve(ChunkIndex chunkIndex, int count) {
    requireCurrent(chunkIndex);
    return chunkIndex.reserve(count);
  }

  /**
   * Lets every writer rely on a container that has been stored.
   *
   * <p>A lease protects only containers that existed at some time after it was taken. If this one's
   * writer stalled and was given up, a prune may have deleted it before a later writer began. So
   * then it is looked for first.
   *
   * @param copies the fingerprints and locations of its chunks that had an entry already
   * @param begunBefore {@link #writersBegun} at some time before the container was stored
   */
  void mark(
      ChunkIndex chunkIndex,
      Packer.Stored container,
      Map<ByteBuffer, Long> copies,
      long begunBefore) {
    long covered = begunBefore;
    ContainerTable.Epoch seenIn = null;
    while (!tryMark(chunkIndex, container, copies, covered, seenIn)) {
      covered = writersBegun();
      seenIn = chunkIndex.epoch();
      if (!containers.exists(container.id())) {
        throw new StorageException(
            containers.describe(container.id())
                + " was deleted while this backup ran, as by a prune that gave it up for dead:"
                + " run it again");
      }
    }
  }

  /** {@code seenIn} is the epoch in which the container was last seen, if it was looked for. */
  @SuppressWarnings("ReferenceEquality") // Two listings may be equal.
  private synchronized boolean tryMark(
      ChunkIndex chunkIndex,
      Packer.Stored container,
      Map<ByteBuffer, Long> copies,
      long covered,
      ContainerTable.@Nullable Epoch seenIn) {
    requireCurrent(chunkIndex);
    if (covered != writersBegun || (seenIn != null && seenIn != chunkIndex.epoch())) {
      return false;
    }
    copies.forEach((fingerprint, location) -> chunkIndex.enterCopy(bytesOf(fingerprint), location));
    chunkIndex.mark(container.id(), container.number());
    return true;
  }

  private static byte[] bytesOf(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.capacity()];
    buffer.get(0, bytes);
    return bytes;
  }

  private ChunkIndex rebuild() {
    return slot.replace(chunkIndex(), this::prepare);
  }

  private void prepare(ChunkIndex chunkIndex) {
    if (thorough) {
      chunkIndex.refresh();
    } else if (writers > 0) {
      chunkIndex.prepareForWriting();
    } else {
      chunkIndex.prepareForReading();
    }
  }

  private void requireOpen() {
    if (closed) {
      throw new IllegalStateException(repository + " is closed");
    }
  }

  private ChunkIndex chunkIndex() {
    requireOpen();
    ChunkIndex open = slot.current();
    return open != null ? open : slot.open(this::prepare);
  }

  @Override
  public synchronized void close() {
    closed = true;
    release();
  }
}
