package dev.whorl.index.lookup;

import dev.whorl.index.VerdictListener;
import java.util.Arrays;

/**
 * The fingerprints that wait under lazy lookup. Each has a slot, and is linked into three lists:
 * its <em>bucket</em>, which mirrors a bucket of the device; its <em>locality ring</em>, in arrival
 * order; and a hash chain. A fingerprint that already waits gets a slot in none of these, and
 * <em>follows</em> the first.
 */
final class WaitingBuffer {
  static final int NONE = -1;

  final byte[] keys;
  final long[] hashes;
  final long[] tickets;

  /** The submitted value while it waits, and its verdict afterwards. */
  final long[] values;

  /** The place in the stream since the ring began; {@link #NONE} in a slot that is in no ring. */
  final int[] ranks;

  final Rings rings;
  final Rings buckets;

  private final int keyBytes;
  private final int[] bucketOfSlot;
  private final int[] bucketHeads;
  private final int[] bucketSizes;
  private final int[] chainHeads;

  /** Also links the free slots, and the settled ones. */
  private final int[] chainNext;

  private final int[] followers;
  private int free = NONE;
  private int used;
  private int taken;
  private int firstSettled = NONE;
  private int lastSettled = NONE;

  /** The newest member of the open ring, if any still waits, and the ticket of its rank 0. */
  private int ringTail = NONE;

  private long ringStart;

  WaitingBuffer(int capacity, int keyBytes) {
    this.keyBytes = keyBytes;
    keys = new byte[capacity * keyBytes];
    hashes = new long[capacity];
    tickets = new long[capacity];
    values = new long[capacity];
    ranks = new int[capacity];
    rings = new Rings(capacity);
    buckets = new Rings(capacity);
    bucketOfSlot = new int[capacity];
    bucketHeads = none(capacity);
    bucketSizes = new int[capacity];
    chainHeads = none(capacity);
    chainNext = new int[capacity];
    followers = new int[capacity];
  }

  static int bytesPerSlot(int keyBytes) {
    return keyBytes + 3 * Long.BYTES + 11 * Integer.BYTES;
  }

  private static int[] none(int length) {
    int[] links = new int[length];
    Arrays.fill(links, NONE);
    return links;
  }

  int capacity() {
    return hashes.length;
  }

  /** The slots whose verdict has not been handed out. */
  int size() {
    return taken;
  }

  /** Every slot in use is below this. */
  int slotLimit() {
    return used;
  }

  boolean waits(int slot) {
    return ranks[slot] != NONE;
  }

  /** The slot in which a key waits, or {@link #NONE}. */
  int find(long hash, byte[] key, int offset) {
    int slot = chainHeads[chainOf(hash)];
    while (slot != NONE
        && !(hashes[slot] == hash
            && Arrays.equals(
                keys, slot * keyBytes, (slot + 1) * keyBytes, key, offset, offset + keyBytes))) {
      slot = chainNext[slot];
    }
    return slot;
  }

  /** Lets a key wait, and returns the buffer bucket that it joined. */
  int add(
      long ticket, long hash, byte[] key, int offset, long value, int deviceBucket, int ringSize) {
    int slot = take(ticket);
    System.arraycopy(key, offset, keys, slot * keyBytes, keyBytes);
    hashes[slot] = hash;
    values[slot] = value;
    chainNext[slot] = chainHeads[chainOf(hash)];
    chainHeads[chainOf(hash)] = slot;
    // Ranks follow tickets, so fingerprints that never waited have used up theirs too.
    if (ringTail == NONE || ticket - ringStart >= ringSize) {
      ringStart = ticket;
      ringTail = NONE;
    }
    ranks[slot] = (int) (ticket - ringStart);
    rings.insertAfter(ringTail, slot);
    ringTail = slot;
    joinBucket(slot, deviceBucket);
    return bucketOfSlot[slot];
  }

  /** Lets a repeat of the key in a slot wait for that one's verdict. */
  void follow(int leader, long ticket) {
    int slot = take(ticket);
    followers[slot] = followers[leader];
    followers[leader] = slot;
  }

  private int take(long ticket) {
    int slot = free == NONE ? used++ : free;
    if (free != NONE) {
      free = chainNext[slot];
    }
    taken++;
    tickets[slot] = ticket;
    ranks[slot] = NONE;
    followers[slot] = NONE;
    return slot;
  }

  /** Whether a slot is the oldest that still waits in its ring. */
  boolean leadsRing(int slot) {
    return tickets[rings.previous(slot)] >= tickets[slot];
  }

  int bucketHead(int bucket) {
    return bucketHeads[bucket];
  }

  int bucketSize(int bucket) {
    return bucketSizes[bucket];
  }

  void moveToBucket(int slot, int deviceBucket) {
    leaveBucket(slot);
    joinBucket(slot, deviceBucket);
  }

  private void joinBucket(int slot, int deviceBucket) {
    int bucket = deviceBucket % bucketHeads.length;
    bucketOfSlot[slot] = bucket;
    buckets.insertAfter(bucketHeads[bucket], slot);
    bucketHeads[bucket] = slot;
    bucketSizes[bucket]++;
  }

  private void leaveBucket(int slot) {
    int bucket = bucketOfSlot[slot];
    bucketHeads[bucket] = buckets.remove(slot);
    bucketSizes[bucket]--;
  }

  /**
   * Ends the wait of a slot with a verdict, and that of its followers with the value that the key
   * now has.
   *
   * @return the number of followers
   */
  int settle(int slot, long verdict, long valueNow) {
    leaveBucket(slot);
    int previous = rings.remove(slot);
    ringTail = ringTail == slot ? previous : ringTail;
    ranks[slot] = NONE;
    int chain = chainOf(hashes[slot]);
    if (chainHeads[chain] == slot) {
      chainHeads[chain] = chainNext[slot];
    } else {
      int before = chainHeads[chain];
      while (chainNext[before] != slot) {
        before = chainNext[before];
      }
      chainNext[before] = chainNext[slot];
    }
    enqueue(slot, verdict);
    int count = 0;
    for (int follower = followers[slot];
        follower != NONE;
        follower = followers[follower], count++) {
      enqueue(follower, valueNow);
    }
    return count;
  }

  private void enqueue(int slot, long verdict) {
    values[slot] = verdict;
    chainNext[slot] = NONE;
    if (firstSettled == NONE) {
      firstSettled = slot;
    } else {
      chainNext[lastSettled] = slot;
    }
    lastSettled = slot;
  }

  /** Hands out the verdicts that have been reached, oldest first, and frees their slots. */
  void deliver(VerdictListener listener) {
    while (firstSettled != NONE) {
      int slot = firstSettled;
      firstSettled = chainNext[slot];
      chainNext[slot] = free;
      free = slot;
      if (--taken == 0) {
        free = NONE;
        used = 0;
      }
      listener.onVerdict(tickets[slot], values[slot]);
    }
  }

  private int chainOf(long hash) {
    return (int) Math.unsignedMultiplyHigh(hash, chainHeads.length);
  }
}
