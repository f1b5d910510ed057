package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.storage.UnreachableException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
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

    private Finder() {}

    /**
     * Where a chunk lies; in a damaged region only if there is no other copy. The first time that
     * one is not found, the catalogue catches up with the storage, to which a writer may have
     * added.
     *
     * @throws DamagedException if no container that exists holds it
     * @throws StorageException if one may hold it that cannot be read now
     */
    public Place find(byte[] fingerprint) {
      Place place =
          use(chunkIndex -> Optional.ofNullable(search(chunkIndex, fingerprint))).orElse(null);
      if (place == null) {
        throw use(chunkIndex -> chunkIndex.explainLoss(fingerprint, repository));
      }
      return place;
    }

    private @Nullable Place search(ChunkIndex chunkIndex, byte[] fingerprint) {
      Place place = chunkIndex.findSound(fingerprint);
      if (place != null) {
        return place;
      }
      if (!caughtUp || !chunkIndex.isSettled()) {
        caughtUp = true;
        chunkIndex.refresh();
      }
      return findAnyCopy(chunkIndex, fingerprint);
    }
  }

  private final IndexHome home;
  private final Containers containers;
  private final String repository;
  private volatile @Nullable ChunkIndex current;
  private boolean shared;
  private int writers;
  private volatile long writersBegun;
  private boolean closed;

  /** Makes the catalogue of the repository that messages call {@code repository}. */
  public Catalog(IndexHome home, Containers containers, String repository) {
    this.home = home;
    this.containers = containers;
    this.repository = repository;
  }

  public Finder finder() {
    return new Finder();
  }

  private static @Nullable Place findAnyCopy(ChunkIndex chunkIndex, byte[] fingerprint) {
    if (chunkIndex.findSound(fingerprint) == null) {
      chunkIndex.reenter();
    }
    return chunkIndex.find(fingerprint);
  }

  /**
   * Where a chunk lies that a backup may rely on, as far as is known without catching up.
   *
   * @throws DamagedException if there is no such place
   */
  public Place findSound(byte[] fingerprint) {
    return use(chunkIndex ->
            Optional.ofNullable(chunkIndex.findSound(fingerprint))
                .filter(place -> !chunkIndex.retired().contains(place.container())))
        .orElseThrow(() -> new DamagedException(repository, "it has no sound copy of a chunk"));
  }

  /** Where a chunk lies now, if the container that held it is gone, as after a prune; else null. */
  public @Nullable Place relocate(byte[] fingerprint, ContainerId former) {
    if (!containers.isGone(former)) {
      return null;
    }
    return use(chunkIndex -> {
          if (chunkIndex.lists(former)
              || (!chunkIndex.isSettled() && chunkIndex.find(fingerprint) == null)) {
            chunkIndex.refresh();
          }
          return Optional.ofNullable(findAnyCopy(chunkIndex, fingerprint));
        })
        .orElse(null);
  }

  boolean holds(byte[] fingerprint) {
    return use(chunkIndex -> chunkIndex.holds(fingerprint));
  }

  /** Catches up with the storage. */
  public void refresh() {
    use(
        chunkIndex -> {
          chunkIndex.refresh();
          return chunkIndex;
        });
  }

  /** Closes the index until it is next needed. There may be no writer. */
  public synchronized void release() {
    ChunkIndex open = current;
    current = null;
    if (open != null) {
      open.close();
      if (shared) {
        home.alignModes();
      }
    }
    home.release();
  }

  /**
   * Deletes the shared index, unless another process is using it. Returns whether it did. There may
   * be no writer.
   */
  public synchronized boolean discard() {
    release();
    try {
      home.deleteShared();
      return true;
    } catch (LockedException _) {
      return false;
    }
  }

  /**
   * Builds the shared index anew, without its dead entries, if it is not in use and there is room.
   * There may be no writer.
   */
  public synchronized void renew() {
    if (discard()) {
      try {
        shared = true;
        load(home.openShared());
      } catch (DiskFullException | LockedException _) {
        // Whoever needs it next goes on from here.
      }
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

  private synchronized <T> T use(Function<ChunkIndex, T> action) {
    ChunkIndex chunkIndex = chunkIndex();
    try {
      return action.apply(chunkIndex);
    } catch (DamagedException _) {
      return action.apply(rebuild());
    }
  }

  /** The index for one more writer, up to date. */
  synchronized ChunkIndex beginWriting() {
    writers++;
    writersBegun = writersBegun + 1;
    try {
      return upToDate();
    } catch (RuntimeException e) {
      writers--;
      throw e;
    }
  }

  private ChunkIndex upToDate() {
    if (current != null) {
      refresh();
    }
    return chunkIndex();
  }

  synchronized void endWriting() {
    writers--;
  }

  /** About how many containers the repository has. */
  public long containerCount() {
    return use(ChunkIndex::liveContainers);
  }

  long writersBegun() {
    return writersBegun;
  }

  boolean isCurrent(ChunkIndex chunkIndex) {
    return chunkIndex.equals(current);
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
    for (long covered = begunBefore; !tryMark(chunkIndex, container, copies, covered); ) {
      covered = writersBegun;
      if (!containers.exists(container.id())) {
        throw new StorageException(
            containers.describe(container.id())
                + " was deleted while this backup ran, as by a prune that gave it up for dead:"
                + " run it again");
      }
    }
  }

  private synchronized boolean tryMark(
      ChunkIndex chunkIndex, Packer.Stored container, Map<ByteBuffer, Long> copies, long covered) {
    requireCurrent(chunkIndex);
    if (covered != writersBegun) {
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

  /** Throws the index away, and makes a new one from the manifests. */
  private ChunkIndex rebuild() {
    ChunkIndex damaged = chunkIndex();
    // First, so that a writer who finds it closed also finds it replaced.
    current = null;
    damaged.close();
    return shared ? attach(home::replaceShared) : attachPrivate();
  }

  private ChunkIndex chunkIndex() {
    if (closed) {
      throw new IllegalStateException(repository + " is closed");
    }
    return current != null ? current : attach(home::openShared);
  }

  private ChunkIndex attach(Supplier<FingerprintIndex> index) {
    try {
      shared = true;
      try {
        ChunkIndex chunkIndex = load(index.get());
        if (!chunkIndex.isOutworn()) {
          return chunkIndex;
        }
        release();
      } catch (DamagedException _) {
        // It is replaced below.
      }
      return load(home.replaceShared());
    } catch (LockedException | NewerFormatException _) {
      return attachPrivate();
    } catch (ForeignFileException | UnreachableException e) {
      throw e;
    } catch (StorageException e) {
      // Reading needs no writable repository. A writer's user should hear what is wrong.
      if (writers > 0) {
        throw e;
      }
      return attachPrivate();
    }
  }

  private ChunkIndex attachPrivate() {
    shared = false;
    try {
      return load(home.openPrivate(TemporaryDirectory::onDisk));
    } catch (DiskFullException _) {
      // Freeing space on a full disk needs an index too.
      return load(home.openPrivate(TemporaryDirectory::inMemory));
    }
  }

  private ChunkIndex load(FingerprintIndex index) {
    ChunkIndex chunkIndex = new ChunkIndex(index, containers);
    try {
      chunkIndex.refresh();
    } catch (RuntimeException e) {
      chunkIndex.close();
      throw e;
    }
    current = chunkIndex;
    return chunkIndex;
  }

  @Override
  public synchronized void close() {
    closed = true;
    release();
  }
}
