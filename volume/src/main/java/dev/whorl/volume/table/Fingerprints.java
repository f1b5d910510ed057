package dev.whorl.volume.table;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Ownership;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The index from fingerprints to blocks. It is derived data: one that is damaged, or that has no
 * room to record removals, is deleted, and the collector fills its successor. Thread-safe.
 */
public final class Fingerprints implements AutoCloseable {
  private final Disk disk;
  private final Path directory;
  private final Supplier<FingerprintIndex> opener;
  private final Runnable onLoss;

  /** Every use shares it, and replacing the index takes it alone. */
  private final ReentrantReadWriteLock use = new ReentrantReadWriteLock();

  /** Null while there is no room for one. */
  private @Nullable FingerprintIndex index;

  /**
   * Opens or creates the index.
   *
   * @param onLoss is told when fingerprints have been lost
   */
  public Fingerprints(
      Disk disk, Path directory, IndexOptions options, IndexOpener indexes, Runnable onLoss) {
    this.disk = disk;
    this.directory = directory;
    this.onLoss = onLoss;
    opener =
        () -> {
          disk.createDirectories(directory);
          Ownership.handOver(directory);
          return indexes.open(disk, directory, options.withFingerprintBytes(Digest.KEY_BYTES));
        };
    if (!indexes.exists(disk, directory)) {
      onLoss.run();
    }
    try {
      index = opener.get();
    } catch (DiskFullException _) {
      // Reading needs no index.
    } catch (DamagedException | ForeignFileException | IllegalArgumentException _) {
      replace();
    }
  }

  /** The block that may hold what has this fingerprint, or 0. */
  public long find(byte[] key) {
    long[] found = {0};
    attempt(open -> found[0] = Math.max(0, open.get(key)));
    return found[0];
  }

  /** Enters blocks that are durable, and syncs. */
  public void add(NewBlocks blocks) {
    boolean added =
        attempt(
            open -> {
              blocks.forEach(open::put);
              open.sync();
            });
    if (!added) {
      onLoss.run();
    }
  }

  /** Returns false if it could not show them all. */
  public boolean forEach(FingerprintIndex.EntryVisitor visitor) {
    return attempt(open -> open.forEach(visitor));
  }

  /** Sees to it that the index names none of these blocks, even after a power loss. */
  public void forget(LongPredicate blocks) {
    boolean removed =
        attempt(
            open -> {
              open.forEach(
                  (key, block) -> {
                    if (blocks.test(block)) {
                      // The same data may have been stored again since the block was condemned.
                      var _ = open.replace(key, block, FingerprintIndex.ABSENT);
                    }
                  });
              open.sync();
            });
    if (!removed) {
      replace();
    }
  }

  private boolean attempt(Consumer<FingerprintIndex> action) {
    use.readLock().lock();
    try {
      if (index != null) {
        action.accept(index);
      }
      return index != null;
    } catch (DamagedException _) {
      // It is replaced below, without this lock.
    } catch (StorageException _) {
      return false;
    } finally {
      use.readLock().unlock();
    }
    replace();
    return false;
  }

  private void replace() {
    use.writeLock().lock();
    try {
      onLoss.run();
      close();
      for (String name : disk.exists(directory) ? disk.list(directory) : List.<String>of()) {
        disk.delete(directory.resolve(name));
      }
      disk.createDirectories(directory);
      disk.syncDirectory(directory);
      open();
    } finally {
      use.writeLock().unlock();
    }
  }

  private void open() {
    try {
      index = opener.get();
    } catch (DiskFullException _) {
      // The next replacement tries again.
    }
  }

  @Override
  public void close() {
    try (FingerprintIndex _ = index) {
      index = null;
    } catch (StorageException _) {
      onLoss.run();
    }
  }
}
