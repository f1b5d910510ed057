package dev.whorl.flashcache.policy;

/**
 * D-LRU, the paper's algorithm 1: LRU on the Metadata Cache, and then LRU on the Data Cache. Over
 * write-evict units it is the Nitro-style baseline, with historical fingerprints.
 *
 * <p>The paper proves, for reads, that orphaned addresses and orphaned data never exist together
 * (P1 and P2). An overwrite can orphan a block of any age. So orphaned data is evicted first, and
 * given up as soon as an address is orphaned. On reads alone neither rule changes anything.
 */
final class DLru extends Policy {
  DLru(Bounds bounds, Space space) {
    super(bounds, space);
  }

  @Override
  void request(int entry, int from, int bytes) {
    if (size(T1) == bounds.addresses()) {
      drop(oldest(T1));
    }
    if (lacksData(entry) && !data.hasRoomFor(bytes)) {
      data.evict();
    }
    store(entry, bytes);
    move(entry, T1);
  }

  /** A block of its own stays, for a later duplicate. In a unit they would have no bound. */
  @Override
  void orphaned(int content) {
    if (bounds.packs()) {
      super.orphaned(content);
    }
  }

  @Override
  void settle() {
    while (contents.orphanedAddresses() > 0 && data.hasIdleUnit()) {
      data.evict();
    }
  }
}
