package dev.whorl.flashcache.serve;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.device.io.Disk;
import dev.whorl.flashcache.CacheOptions;
import dev.whorl.flashcache.CacheStatistics;
import dev.whorl.flashcache.FlashCache;
import dev.whorl.flashcache.WritePolicy;
import dev.whorl.flashcache.flash.Blocks;
import dev.whorl.flashcache.flash.CacheFolder;
import dev.whorl.flashcache.flash.Identity;
import dev.whorl.flashcache.flash.Layout;
import dev.whorl.flashcache.flash.OriginFile;
import dev.whorl.flashcache.flash.WriteBack;
import dev.whorl.flashcache.origin.Origin;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An origin behind its cache. */
public final class CachedDevice extends AlignedDevice implements FlashCache {
  private final CacheFolder folder;
  private final Origin origin;
  private final OriginEvidence evidence;
  private final OriginWriter writer;
  private final Settings settings;
  private final Pairing pairing;
  private final Blocks blocks;
  private final WriteBack dirty;
  private final Cleaner cleaner;

  private CachedDevice(CacheFolder folder, Identity identity, Origin origin, Settings settings) {
    super("the cache in " + folder.directory(), origin.size());
    this.folder = folder;
    this.origin = origin;
    this.settings = settings;
    evidence = new OriginEvidence(origin);
    writer = new OriginWriter(origin, evidence);
    pairing = new Pairing(origin, folder.directory(), settings.trustsOrigin());
    pairing.requireOwner(identity);
    blocks = new Blocks(folder, identity, pairing::judge);
    dirty = new WriteBack(blocks);
    try {
      if (dirty.highestAddress() >= Math.ceilDiv(origin.size(), BLOCK_BYTES)) {
        throw new StorageException(
            origin.name() + " is too short for the dirty data in " + folder.directory());
      }
      if (dirty.size() > 0 && pairing.isInDoubt() && evidence.showsChange(folder)) {
        throw pairing.changed(dirty.size());
      }
      if (!identity.owner().equals(origin.identity())) {
        folder.changeOwner(identity, origin.identity());
      }
      if (dirty.size() > 0 || settings.writePolicy() == WritePolicy.BACK) {
        evidence.start(folder);
      } else {
        OriginFile.delete(folder);
      }
    } catch (RuntimeException e) {
      blocks.close();
      throw e;
    }
    cleaner = new Cleaner(dirty, writer, identity.layout(), settings, this::beforeWritingOrigin);
  }

  /**
   * Opens a cache, and takes over the origin.
   *
   * @param layout null for the one that it has
   */
  public static CachedDevice open(
      Disk disk, Path directory, Origin origin, @Nullable Layout layout, Settings settings) {
    CacheFolder folder = null;
    try {
      folder = CacheFolder.lock(disk, directory, layout != null);
      Identity identity = folder.identity().orElse(null);
      if (identity != null && (layout == null || layout.equals(identity.layout()))) {
        return new CachedDevice(folder, identity, origin, settings);
      }
      if (identity != null) {
        new CachedDevice(folder, identity, origin, settings).retire();
      }
      Identity fresh = folder.format(Objects.requireNonNull(layout), origin.identity());
      return new CachedDevice(folder, fresh, origin, settings);
    } catch (RuntimeException e) {
      try (origin;
          CacheFolder _ = folder) {
        throw e;
      }
    }
  }

  private void retire() {
    try (evidence;
        blocks;
        cleaner) {
      drain();
    }
  }

  @Override
  protected void readBlocks(long first, ByteBuffer into) {
    BitSet missing = blocks.read(first, into);
    for (int from = missing.nextSetBit(0), to; from >= 0; from = missing.nextSetBit(to)) {
      to = missing.nextClearBit(from);
      ByteBuffer run = into.slice(from * BLOCK_BYTES, (to - from) * BLOCK_BYTES);
      origin.read(first + from, run);
      keep(first + from, run);
    }
    observe(first, false, into);
  }

  @Override
  protected void writeBlocks(long first, ByteBuffer from) {
    blocks.withdrawState();
    blocks.countWrites(first, blocksIn(from));
    switch (settings.writePolicy()) {
      case INVALIDATE -> writeAround(first, from);
      case THROUGH -> writeThrough(first, from);
      case BACK -> writeBack(first, from);
    }
    observe(first, true, from);
  }

  private void writeAround(long first, ByteBuffer from) {
    blocks.forget(first, blocksIn(from));
    writeOrigin(first, from);
  }

  private void writeThrough(long first, ByteBuffer from) {
    try {
      writeOrigin(first, from);
    } catch (RuntimeException e) {
      blocks.forget(first, blocksIn(from));
      throw e;
    }
    keep(first, from);
  }

  /** What the flash cannot take goes to the origin. */
  private void writeBack(long first, ByteBuffer from) {
    for (int i = 0; i < blocksIn(from); i++) {
      Blocks.Outcome outcome;
      do {
        outcome = blocks.putDirty(first + i, block(from, i), cleaner.limit());
      } while (outcome == Blocks.Outcome.NO_ROOM && tryToMakeRoom());
      if (outcome != Blocks.Outcome.STORED) {
        writeAround(first + i, from.slice(i * BLOCK_BYTES, from.limit() - i * BLOCK_BYTES));
        break;
      }
    }
    cleaner.nudge();
  }

  /** Caches blocks that the origin has, as far as there is room. */
  private void keep(long first, ByteBuffer run) {
    boolean waits = true;
    for (int i = 0; i < blocksIn(run); i++) {
      Blocks.Outcome outcome = blocks.putClean(first + i, block(run, i));
      while (outcome == Blocks.Outcome.NO_ROOM && waits) {
        waits = tryToMakeRoom();
        outcome = blocks.putClean(first + i, block(run, i));
      }
    }
    cleaner.nudge();
  }

  private boolean tryToMakeRoom() {
    try {
      return cleaner.makeRoom();
    } catch (StorageException _) {
      // The request goes on without the cache, and fails only if the origin fails it too.
      return false;
    }
  }

  private void writeOrigin(long first, ByteBuffer from) {
    beforeWritingOrigin();
    cleaner.overwrite(
        first,
        blocksIn(from),
        () -> {
          writer.write(first, from);
          return true;
        });
  }

  private void beforeWritingOrigin() {
    blocks.withdrawState();
    pairing.noteWrite();
  }

  @Override
  protected void clearBlocks(long first, int count, boolean must) {
    beforeWritingOrigin();
    blocks.forget(first, count);
    if (!cleaner.overwrite(first, count, () -> writer.punch(first, count)) && must) {
      ByteBuffer zeros = ByteBuffer.allocate(Math.min(count, PIECE_BLOCKS) * BLOCK_BYTES);
      for (int done = 0; done < count; done += PIECE_BLOCKS) {
        writeOrigin(
            first + done, zeros.slice(0, Math.min(count - done, PIECE_BLOCKS) * BLOCK_BYTES));
      }
    }
  }

  @Override
  protected void flushBlocks() {
    try {
      dirty.commit(writer::flush);
    } catch (DiskFullException _) {
      cleaner.sendAll();
      dirty.commit(writer::flush);
    }
  }

  private void observe(long first, boolean written, ByteBuffer bytes) {
    CacheOptions.Observer observer = settings.observer();
    for (int i = 0; observer != null && i < blocksIn(bytes); i++) {
      observer.onBlock(first + i, written, block(bytes, i).asReadOnlyBuffer());
    }
  }

  @Override
  public void drain() {
    try (Disk.Lock _ = whileOpen()) {
      cleaner.sendAll();
      dirty.commit(writer::flush);
      dirty.requireNoneLost();
    }
  }

  @Override
  public long dirtyBytes() {
    return (long) dirty.size() * BLOCK_BYTES;
  }

  @Override
  public long damagedBlocks() {
    return blocks.damagedBlocks();
  }

  @Override
  public CacheStatistics statistics() {
    return blocks.statistics();
  }

  @Override
  protected void release() {
    try (folder;
        origin;
        evidence;
        blocks;
        cleaner) {
      cleaner.stop();
      flushBlocks();
      blocks.save(pairing.note());
    }
  }
}
