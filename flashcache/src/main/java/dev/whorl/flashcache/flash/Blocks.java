package dev.whorl.flashcache.flash;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.flashcache.CacheStatistics;
import dev.whorl.flashcache.policy.Bounds;
import dev.whorl.flashcache.policy.Policy;
import dev.whorl.flashcache.policy.Space;
import dev.whorl.flashcache.policy.Spot;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BiPredicate;

/**
 * The blocks in a cache, by address. Many threads may call, but the caller keeps a change of an
 * address from overlapping other calls for it. One lock guards all metadata; hashing, compressing
 * and reading the flash happen outside it.
 */
public final class Blocks implements AutoCloseable {
  /** What became of a block that was offered. */
  public enum Outcome {
    STORED,
    /** There is too much dirty data, or every spare unit is pinned. */
    NO_ROOM,
    /** The flash cannot be written. */
    FAILED
  }

  private static final int NONE = Policy.NONE;

  final Space space;
  final Bounds bounds;
  final BlockFile file;
  final DirtyLog log;
  final DirtyBlocks dirty;
  private final Policy policy;
  private final StateFile state;
  private final ByteBuffer secret;
  private final Queue<Coder> coders = new ConcurrentLinkedQueue<>();
  private volatile boolean stateWithdrawn;
  private long damagedBlocks;

  /**
   * Opens the files of a cache.
   *
   * @param judge is shown the note that {@link #save} was given and the number of dirty blocks, and
   *     says whether the clean ones still hold
   */
  public Blocks(CacheFolder folder, Identity identity, BiPredicate<ByteBuffer, Integer> judge) {
    Layout layout = identity.layout();
    layout.requireHeap();
    bounds = layout.bounds();
    secret = identity.secret();
    state = new StateFile(folder.disk(), folder.directory());
    Map<Long, Spot> logged = new LinkedHashMap<>();
    // A process that was killed may have left its last renamings in the page cache.
    folder.disk().syncDirectory(folder.directory());
    log =
        new DirtyLog(
            folder.disk(),
            folder.path(DirtyLog.NAME),
            logged,
            spot -> spot.isWithin(bounds, layout.units()));
    try {
      Space warmSpace = new Space(layout.units());
      Policy warm = Policy.of(bounds, warmSpace);
      boolean loaded = state.load(warm, note -> judge.test(note, logged.size()));
      space = loaded ? warmSpace : new Space(layout.units());
      policy = loaded ? warm : Policy.of(bounds, space);
      dirty = new DirtyBlocks(bounds, space, logged);
      if (!loaded) {
        withdrawState();
      }
      file = new BlockFile(folder.disk(), folder.path(BlockFile.NAME), bounds.unitBytes());
    } catch (RuntimeException e) {
      log.close();
      throw e;
    }
  }

  /** Must come before every change of what an address holds. */
  public void withdrawState() {
    if (!stateWithdrawn) {
      synchronized (state) {
        if (!stateWithdrawn) {
          state.withdraw();
          stateWithdrawn = true;
        }
      }
    }
  }

  /**
   * Reads the cached ones of the blocks from {@code first} on, and returns which others there are.
   *
   * @throws DamagedException if a dirty one is bad
   */
  public BitSet read(long first, ByteBuffer into) {
    Reading reading = new Reading(into);
    int[] contents = new int[reading.spots.length];
    BitSet missing = new BitSet();
    BitSet unproven = new BitSet();
    synchronized (this) {
      for (int i = 0; i < contents.length; i++) {
        contents[i] = policy.read(first + i);
        Spot spot = dirty.get(first + i);
        if (spot == null && contents[i] != NONE) {
          spot = policy.spot(contents[i]);
          unproven.set(i, !policy.isProven(contents[i]));
        }
        if (spot == null) {
          missing.set(i);
        } else {
          reading.choose(i, spot, file, space, bounds);
        }
      }
    }
    if (missing.cardinality() < contents.length) {
      fetch(reading);
      unproven.stream()
          .filter(i -> !prove(contents[i], reading.spot(i), AlignedDevice.block(into, i)))
          .forEach(reading.bad::set);
      reading.bad.stream().forEach(i -> discard(first + i, contents[i], reading.spot(i)));
      missing.or(reading.bad);
    }
    return missing;
  }

  void fetch(Reading reading) {
    Coder coder = takeCoder();
    try {
      reading.fetch(file, coder);
    } finally {
      coders.add(coder);
      synchronized (this) {
        reading.release(space, bounds);
      }
    }
  }

  private boolean prove(int content, Spot spot, ByteBuffer block) {
    Coder coder = takeCoder();
    try {
      coder.fingerprint(block);
      synchronized (this) {
        return policy.prove(content, spot, coder.high, coder.low);
      }
    } finally {
      coders.add(coder);
    }
  }

  private synchronized void discard(long address, int content, Spot spot) {
    damagedBlocks++;
    if (content != NONE) {
      policy.discard(content, spot);
    }
    if (spot.equals(dirty.get(address))) {
      throw lossOf(1, address);
    }
  }

  DamagedException lossOf(int blocks, long firstAddress) {
    return new DamagedException(
        file.path().toString(),
        "it lost %s that the origin lacks, %s byte %d"
            .formatted(
                blocks == 1 ? "a block" : blocks + " blocks",
                blocks == 1 ? "for its" : "the first for its",
                firstAddress * Bounds.BLOCK_BYTES));
  }

  /** Offers a block that the origin has too. Unless it is stored, the address is forgotten. */
  public Outcome putClean(long address, ByteBuffer block) {
    return put(address, block, 0);
  }

  /** Offers a block that the origin lacks. Unless it is stored, the address reads as before. */
  public Outcome putDirty(long address, ByteBuffer block, int dirtyLimit) {
    return put(address, block, dirtyLimit);
  }

  private Outcome put(long address, ByteBuffer block, int dirtyLimit) {
    Coder coder = takeCoder();
    try {
      boolean known = false;
      if (bounds.deduplicates()) {
        coder.fingerprint(block);
        known = dirtyLimit > 0 ? holdsSoundCopy(coder, block) : bounds.packs() && holds(coder);
      }
      ByteBuffer stored = bounds.packs() && !known ? coder.compress(block) : block;
      return admit(address, stored, coder, coder.checksum(stored), dirtyLimit);
    } finally {
      coders.add(coder);
    }
  }

  private synchronized boolean holds(Coder coder) {
    return policy.resident(coder.high, coder.low) != NONE;
  }

  /** The only copy of a write must not be one that has gone bad unseen. */
  private boolean holdsSoundCopy(Coder coder, ByteBuffer block) {
    int content;
    ByteBuffer copy;
    Reading reading;
    synchronized (this) {
      content = policy.resident(coder.high, coder.low);
      if (content == NONE) {
        return false;
      }
      copy = ByteBuffer.allocate(Bounds.BLOCK_BYTES);
      reading = new Reading(copy);
      reading.choose(0, policy.spot(content), file, space, bounds);
    }
    fetch(reading);
    if (reading.bad.isEmpty() && copy.equals(block)) {
      return true;
    }
    discard(-1, content, reading.spot(0));
    return false;
  }

  private synchronized Outcome admit(
      long address, ByteBuffer stored, Coder coder, int checksum, int dirtyLimit) {
    boolean isNew = policy.resident(coder.high, coder.low) == NONE;
    if ((isNew && space.freeUnits() == 0)
        || (dirtyLimit > 0 && dirty.size() >= dirtyLimit && dirty.get(address) == null)) {
      if (dirtyLimit == 0) {
        policy.forget(address);
      }
      return Outcome.NO_ROOM;
    }
    int content = policy.admit(address, coder.high, coder.low, stored.limit());
    if (isNew) {
      policy.setChecksum(content, checksum);
      try {
        file.append(policy.spot(content).position(), stored);
      } catch (StorageException _) {
        policy.discard(content, policy.spot(content));
        policy.forget(address);
        return Outcome.FAILED;
      }
    }
    if (dirtyLimit > 0) {
      dirty.set(address, policy.spot(content));
    }
    return Outcome.STORED;
  }

  public synchronized void countWrites(long first, int count) {
    for (int i = 0; i < count; i++) {
      policy.countWrite(first + i);
    }
  }

  /** Forgets addresses, but not their dirty data. */
  public synchronized void forget(long first, int count) {
    for (int i = 0; i < count; i++) {
      policy.forget(first + i);
    }
  }

  public synchronized CacheStatistics statistics() {
    return policy.statistics();
  }

  public synchronized long damagedBlocks() {
    return damagedBlocks;
  }

  /** Keeps the clean blocks for the next run, if there is room. No other call may be under way. */
  public void save(byte[] note) {
    try {
      file.spill();
      file.sync();
      state.save(note, policy);
    } catch (DiskFullException _) {
      // The next run starts cold.
    }
  }

  private Coder takeCoder() {
    Coder coder = coders.poll();
    return coder != null ? coder : new Coder(secret);
  }

  @Override
  public void close() {
    try (file;
        log) {
      coders.forEach(Coder::close);
    }
  }
}
