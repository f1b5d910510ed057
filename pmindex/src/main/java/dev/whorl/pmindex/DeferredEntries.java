package dev.whorl.pmindex;

/**
 * The newest entries, which have no slot yet. They are stored a group at a time, so that the cache
 * misses of their buckets overlap. They are newer than any checkpoint, so after a crash replay adds
 * them again.
 */
final class DeferredEntries {
  static final int CAPACITY = 32;

  final long[] hashes = new long[CAPACITY];
  final long[] positions = new long[CAPACITY];

  /** The entries from {@code first} up to {@code end} are still to be stored, oldest first. */
  int first;

  int end;

  boolean isFull() {
    return end == CAPACITY;
  }

  void add(long hash, long position) {
    hashes[end] = hash;
    positions[end++] = position;
  }

  void clear() {
    first = 0;
    end = 0;
  }

  /** The index of the next entry from {@code from} on that has this hash, or -1. */
  int indexOf(long hash, int from) {
    for (int i = from; i < end; i++) {
      if (hashes[i] == hash) {
        return i;
      }
    }
    return -1;
  }
}
