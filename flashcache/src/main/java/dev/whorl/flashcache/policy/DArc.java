package dev.whorl.flashcache.policy;

/**
 * D-ARC, the paper's algorithms 2 and 3. Over write-evict units it is CD-ARC.
 *
 * <p>T1, T2 and B3 together hold up to C + X addresses, and B1 and B2 up to C. All keep their
 * fingerprints, so any of them can hit. Only a unit that T1 and T2 do not map to is evicted, and so
 * those two hold no orphaned address. Finding one may empty many entries out of them, but each of
 * those was put there by a request of its own.
 */
final class DArc extends Policy {
  private final int c;
  private final int x;

  DArc(Bounds bounds, Space space) {
    super(bounds, space);
    c = bounds.blocks();
    x = bounds.addresses() - 2 * c;
  }

  /** The paper's four cases differ only in these two conditions, once the entry is in no list. */
  @Override
  void request(int entry, int from, int bytes) {
    if (from == B1 || from == B2) {
      adapt(from);
    }
    if (lacksData(entry)) {
      insertInDataCache(entry, from, bytes);
    }
    checkMetadataCache(from);
    move(entry, from == NONE || from == B3 ? T1 : T2);
  }

  private void insertInDataCache(int entry, int from, int bytes) {
    if (!data.hasRoomFor(bytes)) {
      while (!data.hasIdleUnit()) {
        manageMetadataCache(from);
      }
      data.evict();
    }
    store(entry, bytes);
  }

  private void checkMetadataCache(int from) {
    if (size(T1) + size(T2) + size(B3) == c + x) {
      if (size(B3) == 0) {
        manageMetadataCache(from);
      }
      if (size(B3) > 0) {
        drop(oldest(B3));
      }
    }
  }

  /** Takes one entry out of T1 or T2. */
  private void manageMetadataCache(int from) {
    if (size(T1) + size(B1) < c) {
      if (size(B1) + size(B2) >= c) {
        move(oldest(B2), B3);
      }
      replace(from);
    } else if (size(T1) < c) {
      move(oldest(B1), B3);
      replace(from);
    } else if (size(B1) > 0) {
      move(oldest(B1), B3);
      move(oldest(T1), B1);
    } else {
      move(oldest(T1), B3);
    }
  }
}
