package dev.whorl.flashcache.policy;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.IntFunction;

/**
 * A policy's state as bytes.
 *
 * <pre>
 * | p: 8 | contents: 4 | each content | for each list: entries: 4, each entry | each unit: 4 |
 * content: | fingerprint: 16 | 0 historical, 1 resident, 2 unproven: 1 | if not 0: place: 8, checksum: 4 |
 * entry:   | address: 8 | its content's rank above, or -1: 4 |
 * </pre>
 *
 * Entries and units run from the least recently used on.
 */
public final class SavedPolicy {
  /** The most that an address adds, with a resident content of its own. */
  public static final int MAX_BYTES_PER_ADDRESS = 41;

  private static final int NONE = Policy.NONE;
  private static final int HISTORICAL = 0;
  private static final int RESIDENT = 1;
  private static final int UNPROVEN = 2;

  private final Policy policy;
  private final Contents contents;
  private final Addresses addresses;

  public SavedPolicy(Policy policy) {
    this.policy = policy;
    contents = policy.contents;
    addresses = policy.addresses;
  }

  /** Writes the state to buffers that have room for as many bytes as they are asked for. */
  public void write(IntFunction<ByteBuffer> out) {
    out.apply(12).putDouble(policy.p).putInt(contents.size());
    int[] ranks = new int[contents.issued()];
    for (int content = 0, rank = 0; content < ranks.length; content++) {
      if (contents.isResident(content) || contents.references(content) > 0) {
        ranks[content] = rank++;
        writeContent(content, out);
      }
    }
    for (int list = 0; list < Policy.LISTS; list++) {
      out.apply(4).putInt(policy.size(list));
      for (int entry = policy.oldest(list); entry != NONE; entry = addresses.lists.newer(entry)) {
        int content = addresses.content(entry);
        out.apply(12)
            .putLong(addresses.keyOf(entry))
            .putInt(content == NONE ? NONE : ranks[content]);
      }
    }
    Lists units = policy.data.lists;
    for (int list : List.of(DataCache.IDLE, DataCache.BUSY)) {
      for (int unit = units.oldest(list); unit != NONE; unit = units.newer(unit)) {
        out.apply(4).putInt(unit);
      }
    }
  }

  private void writeContent(int content, IntFunction<ByteBuffer> out) {
    ByteBuffer record =
        out.apply(29).putLong(contents.high(content)).putLong(contents.low(content));
    if (contents.isResident(content)) {
      record.put((byte) (contents.isProven(content) ? RESIDENT : UNPROVEN));
      record.putLong(contents.place(content)).putInt(contents.checksum(content));
    } else {
      record.put((byte) HISTORICAL);
    }
  }

  /**
   * Fills an empty policy.
   *
   * @param proven whether the flash has not been written since
   * @throws IllegalArgumentException if no policy within its bounds could have written that
   */
  public void read(IntFunction<ByteBuffer> in, boolean proven) {
    policy.p = in.apply(8).getDouble();
    int count = in.apply(4).getInt();
    require(policy.p >= 0 && count >= 0 && count <= policy.bounds.addresses());
    for (int rank = 0; rank < count; rank++) {
      readContent(in, proven);
    }
    for (int list = 0; list < Policy.LISTS; list++) {
      for (int left = in.apply(4).getInt(); left > 0; left--) {
        readEntry(in.apply(12), list);
      }
    }
    for (int left = policy.data.units(); left > 0; left--) {
      int unit = in.apply(4).getInt();
      require(unit >= 0 && unit < policy.space.units() && policy.data.lists.listOf(unit) != NONE);
      policy.data.touch(unit);
    }
  }

  /** An empty table numbers its contents in order, so each gets its rank. */
  private void readContent(IntFunction<ByteBuffer> in, boolean proven) {
    ByteBuffer record = in.apply(17);
    long high = record.getLong();
    long low = record.getLong();
    int kind = record.get();
    require(contents.find(high, low) == NONE);
    int content = contents.add(high, low);
    policy.serial = Math.max(policy.serial, low + 1);
    if (kind != HISTORICAL) {
      Spot spot = new Spot(in.apply(8).getLong(), in.apply(4).getInt());
      Bounds bounds = policy.bounds;
      require(spot.isWithin(bounds, policy.space.units()));
      require(bounds.packs() || policy.data.lists.listOf(spot.unit(bounds)) == NONE);
      policy.data.adopt(content, spot.place());
      require(policy.data.units() <= bounds.units());
      contents.setChecksum(content, spot.checksum());
      contents.setProven(content, proven && kind == RESIDENT);
    }
  }

  private void readEntry(ByteBuffer record, int list) {
    long address = record.getLong();
    int content = record.getInt();
    require(addresses.size() < policy.bounds.addresses() && addresses.find(address) == NONE);
    require(content >= (list > Policy.T2 ? NONE : 0) && content < contents.size());
    int entry = addresses.add(address);
    policy.map(entry, content);
    policy.move(entry, list);
    addresses.setLife(entry, content == NONE ? 0 : contents.life(content));
  }

  private static void require(boolean sound) {
    if (!sound) {
      throw new IllegalArgumentException("it contradicts itself");
    }
  }
}
