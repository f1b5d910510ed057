package dev.whorl.flashcache.policy;

import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Gives out small numbers, and finds them again by hash. A subclass keeps their fields in arrays.
 */
abstract class Table {
  static final int NONE = Lists.NONE;

  /** Keeps a client from choosing addresses that collide. */
  private final long seed = new SplittableRandom().nextLong();

  private final int limit;
  private int[] buckets = {NONE};

  /** The next number in the same bucket, or in the free list. */
  private int[] chain = {};

  private int free = NONE;
  private int issued;
  private int size;

  Table(int limit) {
    this.limit = limit;
  }

  abstract long keyOf(int id);

  abstract void grow(int capacity);

  final int size() {
    return size;
  }

  /** A number above all that are in use. */
  final int issued() {
    return issued;
  }

  final int first(long key) {
    return buckets[bucket(key)];
  }

  final int next(int id) {
    return chain[id];
  }

  /** A number, whose key the caller then sets. */
  final int issue(long key) {
    int id = free;
    if (id != NONE) {
      free = chain[id];
    } else {
      if (issued == chain.length) {
        expand();
      }
      id = issued++;
    }
    link(id, key);
    size++;
    return id;
  }

  final void withdraw(int id) {
    int bucket = bucket(keyOf(id));
    if (buckets[bucket] == id) {
      buckets[bucket] = chain[id];
    } else {
      int before = buckets[bucket];
      while (chain[before] != id) {
        before = chain[before];
      }
      chain[before] = chain[id];
    }
    chain[id] = free;
    free = id;
    size--;
  }

  private void expand() {
    if (issued == limit) {
      throw new IllegalStateException("a policy passed its bound of " + limit);
    }
    int capacity = (int) Math.min(limit, 2L * issued + 64);
    grow(capacity);
    chain = new int[capacity];
    buckets = new int[capacity];
    Arrays.fill(buckets, NONE);
    for (int id = 0; id < issued; id++) {
      link(id, keyOf(id));
    }
  }

  private void link(int id, long key) {
    int bucket = bucket(key);
    chain[id] = buckets[bucket];
    buckets[bucket] = id;
  }

  private int bucket(long key) {
    long mixed = (key ^ seed) * 0x9E3779B97F4A7C15L;
    mixed = (mixed ^ mixed >>> 32) * 0xD6E8FEB86659FD93L;
    return (int) Math.unsignedMultiplyHigh(mixed, buckets.length);
  }
}
