package dev.whorl.flashcache.policy;

/** Megiddo and Modha's ARC, with a block for each address in T1 and T2. B1 and B2 hold ghosts. */
final class Arc extends Policy {
  private final int c;

  Arc(Bounds bounds, Space space) {
    super(bounds, space);
    c = bounds.blocks();
  }

  @Override
  void request(int entry, int from, int bytes) {
    if (from == B1 || from == B2) {
      adapt(from);
    } else if (from == NONE) {
      makeRoomInLists();
    }
    if (size(T1) + size(T2) == c) {
      map(replace(from), NONE);
    }
    store(entry, bytes);
    move(entry, from == NONE ? T1 : T2);
  }

  private void makeRoomInLists() {
    if (size(T1) + size(B1) == c) {
      drop(oldest(size(B1) > 0 ? B1 : T1));
    } else if (size(T1) + size(T2) + size(B1) + size(B2) == 2 * c) {
      drop(oldest(B2));
    }
  }
}
