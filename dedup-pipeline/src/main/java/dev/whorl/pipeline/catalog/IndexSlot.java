package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.storage.UnreachableException;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Holds the index that a {@link Catalog} has open: the shared one, or a private one where that is
 * locked or unwritable. All but {@link #current} needs the catalogue's lock.
 *
 * <p>A method that opens an index takes the way in which it is to catch up first.
 */
final class IndexSlot {
  private final IndexHome home;
  private final Function<FingerprintIndex, ChunkIndex> wrap;
  private final BooleanSupplier hasWriters;
  private volatile @Nullable ChunkIndex current;
  private boolean shared;

  IndexSlot(
      IndexHome home, Function<FingerprintIndex, ChunkIndex> wrap, BooleanSupplier hasWriters) {
    this.home = home;
    this.wrap = wrap;
    this.hasWriters = hasWriters;
  }

  @Nullable ChunkIndex current() {
    return current;
  }

  boolean holdsShared() {
    return shared && current != null;
  }

  /** Whether the shared index is open, and has outgrown its budget. */
  boolean isOutgrown() {
    return holdsShared() && home.isOutgrown();
  }

  /** Opens the shared index if it can, and else a private one. */
  ChunkIndex open(Consumer<ChunkIndex> start) {
    return attach(home::openShared, start);
  }

  /** Opens the shared index in place of any other, or throws. */
  ChunkIndex openShared(Consumer<ChunkIndex> start) {
    release();
    shared = true;
    return load(home.openShared(), start);
  }

  ChunkIndex openPrivate(Consumer<ChunkIndex> start) {
    shared = false;
    try {
      return load(home.openPrivate(TemporaryDirectory::onDisk), start);
    } catch (DiskFullException _) {
      // Freeing space on a full disk needs an index too.
      return load(home.openPrivate(TemporaryDirectory::inMemory), start);
    }
  }

  /** Throws the open index away, and makes a new one from the manifests. */
  ChunkIndex replace(ChunkIndex damaged, Consumer<ChunkIndex> start) {
    // First, so that a writer who finds it closed also finds it replaced.
    current = null;
    damaged.close();
    return shared ? attach(home::replaceShared, start) : openPrivate(start);
  }

  private ChunkIndex attach(Supplier<FingerprintIndex> index, Consumer<ChunkIndex> start) {
    try {
      shared = true;
      try {
        ChunkIndex chunkIndex = load(index.get(), start);
        if (!chunkIndex.isOutworn()) {
          return chunkIndex;
        }
        release();
      } catch (DamagedException _) {
        // It is replaced below.
      }
      return load(home.replaceShared(), start);
    } catch (LockedException | NewerFormatException _) {
      return openPrivate(start);
    } catch (ForeignFileException | UnreachableException e) {
      throw e;
    } catch (StorageException e) {
      // Reading needs no writable repository. A writer's user should hear what is wrong.
      if (hasWriters.getAsBoolean()) {
        throw e;
      }
      return openPrivate(start);
    }
  }

  private ChunkIndex load(FingerprintIndex index, Consumer<ChunkIndex> start) {
    ChunkIndex chunkIndex = null;
    try {
      chunkIndex = wrap.apply(index);
      start.accept(chunkIndex);
    } catch (RuntimeException e) {
      if (chunkIndex != null) {
        chunkIndex.close();
        throw e;
      }
      try (index) {
        throw e;
      }
    }
    current = chunkIndex;
    return chunkIndex;
  }

  /** Closes the index, if one is open. */
  void release() {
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

  /** Deletes the shared index, unless another process is using it. Returns whether it did. */
  boolean discard() {
    release();
    try {
      home.deleteShared();
      return true;
    } catch (LockedException _) {
      return false;
    }
  }
}
