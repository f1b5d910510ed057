package dev.whorl.volume.path;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.volume.order.Delayed;
import dev.whorl.volume.table.BlockMap;
import dev.whorl.volume.table.Counts;
import dev.whorl.volume.table.Digest;
import dev.whorl.volume.table.Fingerprints;
import dev.whorl.volume.table.NewBlocks;
import dev.whorl.volume.table.Tables;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * One write of whole blocks. Each takes one of the paper's four paths:
 *
 * <pre>
 * duplicate:  raise its count             -> map -> reply
 * new data:   write it, set its count to 2 -> map -> reply -> add its fingerprint
 * overwrite:  either of those                       -> reply -> lower the old block's count
 * </pre>
 *
 * These steps change memory in that order, and the package {@code order} makes the device follow.
 */
final class Write {
  private final Tables tables;
  private final Delayed delayed;
  private final Fingerprints index;
  private final long first;
  private final ByteBuffer data;
  private final boolean thorough;
  private final int count;
  private final byte[] keys;
  private final int[] checksums;

  /** By place: the block whose count has been raised for it but that is not mapped yet, or 0. */
  private final long[] held;

  /** Prepares a write, which if {@code thorough} searches the whole file for free blocks. */
  Write(
      Tables tables,
      Delayed delayed,
      Fingerprints index,
      long first,
      ByteBuffer data,
      boolean thorough) {
    this.tables = tables;
    this.delayed = delayed;
    this.index = index;
    this.first = first;
    this.data = data;
    this.thorough = thorough;
    count = AlignedDevice.blocksIn(data);
    keys = new byte[count * Digest.KEY_BYTES];
    checksums = new int[count];
    held = new long[count];
  }

  void run() {
    BitSet originals = new BitSet();
    BitSet repeats = new BitSet();
    digest(originals, repeats);
    BitSet unchanged = new BitSet();
    try {
      // A repeat within this write finds its original once that has been stored.
      for (BitSet places : List.of(originals, repeats)) {
        if (!places.isEmpty()) {
          shareDuplicates(places, unchanged);
          storeNew(places);
        }
      }
      map(unchanged);
    } catch (RuntimeException e) {
      synchronized (tables) {
        Arrays.stream(held).forEach(delayed::decrement);
      }
      throw e;
    }
  }

  private void digest(BitSet originals, BitSet repeats) {
    Digest digest = new Digest();
    ByteBuffer out = ByteBuffer.wrap(keys);
    NewBlocks seen = count > 1 ? new NewBlocks() : null;
    for (int i = 0; i < count; i++) {
      ByteBuffer block = AlignedDevice.block(data, i);
      if (!Digest.isZero(block)) {
        digest.fingerprint(block, out.position(i * Digest.KEY_BYTES));
        checksums[i] = digest.checksum(block);
        (seen != null && seen.get(keys, i) != 0 ? repeats : originals).set(i);
        if (seen != null) {
          seen.put(keys, i, 1);
        }
      }
    }
  }

  /** Takes out of {@code places} those whose data is stored already. */
  private void shareDuplicates(BitSet places, BitSet unchanged) {
    long[] candidates = findCandidates(places);
    boolean any = false;
    synchronized (tables) {
      for (int i = places.nextSetBit(0); i >= 0; i = places.nextSetBit(i + 1)) {
        tables.map.makeLeaf(first + i, thorough);
        long block = candidates[i];
        if (block != 0 && tables.map.get(first + i) == BlockMap.entry(block, checksums[i])) {
          unchanged.set(i);
        } else if (block != 0 && tables.counts.raise(block)) {
          held[i] = block;
        } else {
          candidates[i] = 0;
        }
        any |= candidates[i] != 0;
      }
    }
    if (any) {
      compare(candidates, places, unchanged);
    }
  }

  /** A fingerprint leaves the delayed ones only after it has reached the index. */
  private long[] findCandidates(BitSet places) {
    long[] candidates = new long[count];
    synchronized (tables) {
      for (int i = places.nextSetBit(0); i >= 0; i = places.nextSetBit(i + 1)) {
        candidates[i] = delayed.find(keys, i);
      }
    }
    byte[] key = new byte[Digest.KEY_BYTES];
    for (int i = places.nextSetBit(0); i >= 0; i = places.nextSetBit(i + 1)) {
      if (candidates[i] == 0) {
        System.arraycopy(keys, i * key.length, key, 0, key.length);
        candidates[i] = index.find(key);
      }
    }
    return candidates;
  }

  /** The references that are held keep the candidates from changing meanwhile. */
  private void compare(long[] candidates, BitSet places, BitSet unchanged) {
    ByteBuffer stored = ByteBuffer.allocate(data.limit());
    try {
      tables.file.readBlocks(candidates, stored);
    } catch (StorageException _) {
      // What could not be read does not match, and is stored anew.
    }
    for (int i = 0; i < count; i++) {
      if (candidates[i] == 0) {
        continue;
      }
      if (AlignedDevice.block(stored, i).equals(AlignedDevice.block(data, i))) {
        places.clear(i);
      } else {
        synchronized (tables) {
          delayed.decrement(held[i]);
        }
        held[i] = 0;
        unchanged.clear(i);
      }
    }
  }

  /**
   * A block stays reserved until it has its data, so nobody can come to share what it held before.
   */
  private void storeNew(BitSet places) {
    if (places.isEmpty()) {
      return;
    }
    long[] blocks = new long[count];
    boolean written = false;
    try {
      synchronized (tables) {
        for (int i = places.nextSetBit(0); i >= 0; i = places.nextSetBit(i + 1)) {
          blocks[i] = tables.allocator.take(thorough);
        }
      }
      tables.file.writeBlocks(blocks, data);
      written = true;
    } finally {
      synchronized (tables) {
        for (int i = places.nextSetBit(0); i >= 0 && blocks[i] != 0; i = places.nextSetBit(i + 1)) {
          tables.counts.set(blocks[i], written ? Counts.NEW : Counts.FREE);
          if (written) {
            held[i] = blocks[i];
            delayed.addFingerprint(keys, i, blocks[i]);
          }
        }
      }
    }
  }

  private void map(BitSet unchanged) {
    synchronized (tables) {
      for (int i = unchanged.nextClearBit(0); i < count; i = unchanged.nextClearBit(i + 1)) {
        long entry = held[i] == 0 ? BlockMap.HOLE : BlockMap.entry(held[i], checksums[i]);
        delayed.decrement(BlockMap.blockOf(tables.map.set(first + i, entry)));
        held[i] = 0;
      }
    }
  }
}
