package dev.whorl.flashcache.policy;

/** Least recently used, with a block for each address. */
final class Lru extends Policy {
  Lru(Bounds bounds, Space space) {
    super(bounds, space);
  }

  @Override
  void request(int entry, int from, int bytes) {
    if (size(T1) == bounds.blocks()) {
      drop(oldest(T1));
    }
    store(entry, bytes);
    move(entry, T1);
  }
}
