package dev.whorl.flashcache.policy;

import dev.whorl.flashcache.CacheStatistics;

/**
 * What all policies share: the two caches, and the steps that keep their counts right. A request
 * takes its address out of its list, and the subclass then makes room and names the next list.
 */
public abstract sealed class Policy permits Lru, Arc, DLru, DArc {
  public static final int NONE = Lists.NONE;

  // The lists of addresses. LRU and D-LRU use only the first.
  static final int T1 = 0;
  static final int T2 = 1;
  static final int B1 = 2;
  static final int B2 = 3;
  static final int B3 = 4;
  static final int LISTS = 5;

  final Bounds bounds;
  final Space space;
  final Addresses addresses;
  final Contents contents;
  final DataCache data;

  /** The size that ARC and D-ARC aim at for T1. */
  double p;

  /** Stands in for a fingerprint where nothing is deduplicated. */
  long serial;

  private long reads;
  private long writes;
  private long readMisses;
  private long writeMisses;
  private long historicalHits;
  private long flashWrites;
  private long flashBytes;

  private record Counts(
      long reads,
      long writes,
      long readMisses,
      long writeMisses,
      long historicalHits,
      long flashWrites,
      long flashBytes)
      implements CacheStatistics {}

  Policy(Bounds bounds, Space space) {
    this.bounds = bounds;
    this.space = space;
    addresses = new Addresses(bounds.addresses() + 1);
    contents = new Contents(bounds.addresses() + 2);
    data = new DataCache(bounds, contents, space);
  }

  public static Policy of(Bounds bounds, Space space) {
    return switch (bounds.policy()) {
      case LRU -> new Lru(bounds, space);
      case ARC -> new Arc(bounds, space);
      case D_LRU, NITRO -> new DLru(bounds, space);
      case D_ARC, CD_ARC -> new DArc(bounds, space);
    };
  }

  /** Serves an address that was in the list {@code from}, or NONE, and has just left it. */
  abstract void request(int entry, int from, int bytes);

  /** Called when the last address of a resident content has gone. */
  void orphaned(int content) {
    data.remove(content);
  }

  /** Called at the end of every change. */
  void settle() {}

  /** Returns the content on a hit. After NONE the caller fetches the block, and admits it. */
  public final int read(long address) {
    reads++;
    int entry = addresses.find(address);
    if (!isCached(entry)) {
      readMisses++;
      return NONE;
    }
    int content = addresses.content(entry);
    if (addresses.lists.listOf(entry) > T2 || addresses.life(entry) != contents.life(content)) {
      historicalHits++;
    }
    serve(entry, unlist(entry), 0);
    return content;
  }

  /** Counts a write. The caller then admits its block, or forgets its address. */
  public final void countWrite(long address) {
    writes++;
    writeMisses += isCached(addresses.find(address)) ? 0 : 1;
  }

  /**
   * Maps an address to a block of so many stored bytes, and returns its content. Unless that was
   * {@linkplain #resident resident}, it gets a new spot, for which the space must have a free unit.
   */
  public final int admit(long address, long high, long low, int bytes) {
    int content = bounds.deduplicates() ? contents.find(high, low) : contents.add(0, serial++);
    if (content == NONE) {
      content = contents.add(high, low);
    }
    int entry = addresses.find(address);
    if (entry == NONE) {
      entry = addresses.add(address);
    }
    int from = unlist(entry);
    map(entry, content);
    serve(entry, from, bytes);
    return content;
  }

  public final void forget(long address) {
    int entry = addresses.find(address);
    if (entry != NONE) {
      drop(entry);
      settle();
    }
  }

  /** The content with this fingerprint if its block is in the Data Cache, else NONE. */
  public final int resident(long high, long low) {
    int content = bounds.deduplicates() ? contents.find(high, low) : NONE;
    return contents.isResident(content) ? content : NONE;
  }

  public final Spot spot(int content) {
    return new Spot(contents.place(content), contents.checksum(content));
  }

  public final void setChecksum(int content, int checksum) {
    contents.setChecksum(content, checksum);
  }

  /** Whether the checksum is enough to tell that the content is still at its spot. */
  public final boolean isProven(int content) {
    return contents.isProven(content);
  }

  /**
   * Notes that a block with this fingerprint was read at a spot. Returns whether it belongs there.
   */
  public final boolean prove(int content, Spot spot, long high, long low) {
    boolean right = content == resident(high, low) && contents.place(content) == spot.place();
    if (right) {
      contents.setProven(content, true);
    }
    return right;
  }

  /** Makes a content historical because its spot is bad, unless it has left that already. */
  public final void discard(int content, Spot spot) {
    if (contents.place(content) == spot.place()) {
      data.remove(content);
      settle();
    }
  }

  public final CacheStatistics statistics() {
    return new Counts(
        reads, writes, readMisses, writeMisses, historicalHits, flashWrites, flashBytes);
  }

  private boolean isCached(int entry) {
    return entry != NONE && contents.isResident(addresses.content(entry));
  }

  private void serve(int entry, int from, int bytes) {
    request(entry, from, bytes);
    int content = addresses.content(entry);
    addresses.setLife(entry, contents.life(content));
    data.touch(data.unitOf(content));
    settle();
  }

  final int size(int list) {
    return addresses.lists.size(list);
  }

  final int oldest(int list) {
    return addresses.lists.oldest(list);
  }

  final boolean lacksData(int entry) {
    return !contents.isResident(addresses.content(entry));
  }

  /** Gives an entry's content a place, unless it has one. There must be room. */
  final void store(int entry, int bytes) {
    if (lacksData(entry)) {
      data.insert(addresses.content(entry), bytes);
      flashWrites++;
      flashBytes += bytes;
    }
  }

  /** Makes an entry the most recently used of a list. */
  final void move(int entry, int list) {
    unlist(entry);
    addresses.lists.append(list, entry);
    if (list <= T2) {
      data.activate(addresses.content(entry), 1);
    }
  }

  /** Removes an entry from the Metadata Cache. */
  final void drop(int entry) {
    unlist(entry);
    map(entry, NONE);
    addresses.withdraw(entry);
  }

  /** Points an entry that is in neither T1 nor T2 at a content, or at NONE. */
  final void map(int entry, int content) {
    int old = addresses.content(entry);
    addresses.setContent(entry, content);
    if (content != NONE) {
      contents.refer(content, 1);
    }
    if (old != NONE) {
      contents.refer(old, -1);
      if (contents.isResident(old) && contents.references(old) == 0) {
        orphaned(old);
      }
    }
  }

  /** ARC's learning: a request from B1 lets T1 grow, and one from B2 lets T2. */
  final void adapt(int from) {
    double step = Math.max(1, size(from == B1 ? B2 : B1) / (size(from) + 1.0));
    p = Math.clamp(from == B1 ? p + step : p - step, 0, bounds.blocks());
  }

  /** ARC's REPLACE: moves an entry from T1 to B1 or from T2 to B2, and returns it. */
  final int replace(int from) {
    int t1 = size(T1);
    boolean fromT1 = t1 > 0 && (t1 > p || (from == B2 && t1 == p) || size(T2) == 0);
    int entry = oldest(fromT1 ? T1 : T2);
    move(entry, fromT1 ? B1 : B2);
    return entry;
  }

  private int unlist(int entry) {
    int list = addresses.lists.listOf(entry);
    addresses.lists.remove(entry);
    if (list == T1 || list == T2) {
      data.activate(addresses.content(entry), -1);
    }
    return list;
  }
}
