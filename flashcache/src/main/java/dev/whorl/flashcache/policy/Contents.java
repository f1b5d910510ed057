package dev.whorl.flashcache.policy;

import java.util.Arrays;
import java.util.BitSet;

/**
 * The paper's fingerprint store. A <i>content</i> is a fingerprint with its counts, and its place
 * in the Data Cache. Without a place it is historical. It ends when it has no place and no address.
 */
final class Contents extends Table {
  private long[] highs = {};
  private long[] lows = {};
  private int[] references = {};

  /** Those of the references that are in T1 or T2. */
  private int[] activeReferences = {};

  /** As {@link Spot#place}; 0 for none. */
  private long[] places = {};

  private int[] checksums = {};
  private byte[] lives = {};
  private final BitSet unproven = new BitSet();
  private int orphanedAddresses;

  Contents(int limit) {
    super(limit);
  }

  int find(long high, long low) {
    int content = first(high * 31 + low);
    while (content != NONE && (highs[content] != high || lows[content] != low)) {
      content = next(content);
    }
    return content;
  }

  int add(long high, long low) {
    int content = issue(high * 31 + low);
    highs[content] = high;
    lows[content] = low;
    return content;
  }

  long high(int content) {
    return highs[content];
  }

  long low(int content) {
    return lows[content];
  }

  int references(int content) {
    return references[content];
  }

  void refer(int content, int change) {
    references[content] += change;
    if (!isResident(content)) {
      orphanedAddresses += change;
      endIfUnused(content);
    }
  }

  boolean isActive(int content) {
    return activeReferences[content] > 0;
  }

  /** Returns whether that changed {@link #isActive}. */
  boolean activate(int content, int change) {
    boolean was = isActive(content);
    activeReferences[content] += change;
    return was != isActive(content);
  }

  /** How many addresses map to a historical content. */
  int orphanedAddresses() {
    return orphanedAddresses;
  }

  boolean isResident(int content) {
    return content != NONE && places[content] != 0;
  }

  long place(int content) {
    return places[content];
  }

  void arrive(int content, long place) {
    places[content] = place;
    lives[content]++;
    orphanedAddresses -= references[content];
  }

  void leave(int content) {
    places[content] = 0;
    orphanedAddresses += references[content];
    setProven(content, true);
    endIfUnused(content);
  }

  /** Counts its arrivals, round and round. */
  byte life(int content) {
    return lives[content];
  }

  int checksum(int content) {
    return checksums[content];
  }

  void setChecksum(int content, int checksum) {
    checksums[content] = checksum;
  }

  /** False if its place may have been given to another block before a crash. */
  boolean isProven(int content) {
    return !unproven.get(content);
  }

  void setProven(int content, boolean proven) {
    if (proven != isProven(content)) {
      unproven.flip(content);
    }
  }

  private void endIfUnused(int content) {
    if (references[content] == 0) {
      withdraw(content);
    }
  }

  @Override
  long keyOf(int content) {
    return highs[content] * 31 + lows[content];
  }

  @Override
  void grow(int capacity) {
    highs = Arrays.copyOf(highs, capacity);
    lows = Arrays.copyOf(lows, capacity);
    references = Arrays.copyOf(references, capacity);
    activeReferences = Arrays.copyOf(activeReferences, capacity);
    places = Arrays.copyOf(places, capacity);
    checksums = Arrays.copyOf(checksums, capacity);
    lives = Arrays.copyOf(lives, capacity);
  }
}
