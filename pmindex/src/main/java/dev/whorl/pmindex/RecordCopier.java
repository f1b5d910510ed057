package dev.whorl.pmindex;

import dev.whorl.device.io.Pages;
import dev.whorl.index.log.Keys;
import dev.whorl.index.store.TableContext;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Builds a {@link RecordPart} from the shards of its prefix and the log. Records take their slots
 * in the order of their homes. The few whose window is full by then are left out, and are found
 * through the shards.
 */
final class RecordCopier {
  /** With this, one key in forty is left out. */
  static final double SLOTS_PER_KEY = 1.12;

  private static final int GROUP = 64;

  private final Keys keys;
  private final int slotBytes;
  private final ShardDirectory shards;
  private final ShardFile file;
  private final MappedRecords records;
  private final long[] scratch = new long[GROUP];
  private long[] positions = {};

  /** The slots in the order in which they were found, and then the part. */
  private byte[] found = {};

  private byte[] image = {};

  RecordCopier(TableContext context, ShardDirectory shards, ShardFile file, MappedRecords records) {
    this.keys = context.log().keys();
    this.slotBytes = RecordPart.slotBytes(keys);
    this.shards = shards;
    this.file = file;
    this.records = records;
  }

  /** The longest prefix that cuts through no shard. */
  int depth() {
    return shards.shards().stream().mapToInt(shard -> shard.depth).min().orElseThrow();
  }

  /** What the copies of so many keys take. */
  long bytesFor(long keyCount) {
    return (long) ((double) keyCount * SLOTS_PER_KEY * slotBytes) + Pages.BYTES;
  }

  /** Lets go of the scratch space. */
  void rest() {
    positions = new long[0];
    found = new byte[0];
    image = found;
  }

  /**
   * The part for the live records below a position whose hashes begin as {@code firstHash} does.
   * Its bytes last until the next call.
   */
  RecordPart copy(long firstHash, int depth, long below) {
    int count = collect(firstHash, depth, below);
    int homes = (int) (count * SLOTS_PER_KEY) + 1;
    int bytes = Math.toIntExact(RecordPart.bytesOf(homes, slotBytes));
    if (image.length < bytes) {
      image = new byte[bytes + bytes / 8];
      found = new byte[image.length];
    }
    int[] homeOfKey = fetch(count, homes);
    MappedFaults.raise();

    // Each home gets the slots from where those of the one before end.
    int[] nextSlots = new int[homes];
    for (int home : homeOfKey) {
      nextSlots[home]++;
    }
    for (int home = 0, free = 0; home < homes; home++) {
      int first = Math.max(free, home);
      free = Math.min(first + nextSlots[home], home + RecordPart.WINDOW);
      nextSlots[home] = first;
    }
    Arrays.fill(image, 0, bytes, (byte) 0);
    for (int i = 0; i < count; i++) {
      int slot = nextSlots[homeOfKey[i]]++;
      if (slot < homeOfKey[i] + RecordPart.WINDOW) {
        System.arraycopy(found, i * slotBytes, image, slot * slotBytes, slotBytes);
      }
    }
    return new RecordPart(ByteBuffer.wrap(image, 0, bytes).slice(), homes, slotBytes);
  }

  private int collect(long firstHash, int depth, long below) {
    int count = 0;
    long hash = firstHash;
    do {
      Shard shard = shards.shardOf(hash);
      if (positions.length < count + Slots.SHARD_SLOTS) {
        positions = Arrays.copyOf(positions, count + Slots.SHARD_SLOTS);
      }
      for (int at = 0; at < Slots.SHARD_BYTES; at += Long.BYTES) {
        long position = Slots.position(file.intact(shard.slots.getLong(at)));
        positions[count] = position;
        // No branch, since a third or more of the slots are empty at random.
        count += (int) ((~position & (position - below)) >>> 63);
      }
      hash = ShardDirectory.after(hash, shard.depth);
    } while (hash != ShardDirectory.after(firstHash, depth));
    int live = 0;
    for (int i = 0; i < count; i++) {
      if (records.isLive(positions[i], below) && records.isSound(positions[i])) {
        positions[live++] = positions[i];
      }
    }
    return live;
  }

  /**
   * Makes the slot of each record, with the cache misses of a group overlapping, and returns their
   * homes.
   */
  private int[] fetch(int count, int homes) {
    int[] homeOfKey = new int[count];
    ByteBuffer slots = ByteBuffer.wrap(found).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < count; i++) {
      if (i % GROUP == 0) {
        int length = Math.min(GROUP, count - i);
        System.arraycopy(positions, i, scratch, 0, length);
        records.touch(scratch, length);
      }
      int at = i * slotBytes;
      records.copyEntry(positions[i], slots, at);
      long hash = keys.hash(found, at);
      slots.putLong(
          at + slotBytes - Long.BYTES,
          RecordPart.trailer(hash, slots.getLong(at + keys.bytes()), positions[i]));
      homeOfKey[i] = RecordPart.homeOf(hash, homes);
    }
    return homeOfKey;
  }
}
