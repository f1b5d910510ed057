package dev.whorl.index.lookup;

import dev.whorl.index.FingerprintIndex;
import java.util.function.IntConsumer;

/** Lookups that go to the device together, their results, and what they cost. It is reused. */
public final class Batch {
  public static final int CAPACITY = 256;
  public static final byte[] NO_KEYS = {};

  public final long[] hashes = new long[CAPACITY];

  /** Where each key lies in {@link #keys}. */
  public final int[] offsets = new int[CAPACITY];

  /** Each key's rank in its locality ring. */
  public final int[] ranks = new int[CAPACITY];

  /** The results: -1 for a key that the index lacks. */
  public final long[] positions = new long[CAPACITY];

  public final long[] values = new long[CAPACITY];

  /** For the finder's own use. */
  public final long[] scratch = new long[CAPACITY];

  public byte[] keys = NO_KEYS;
  public int size;
  public int ringSize;

  /** The length of the log when the lookups began. */
  public long seen;

  /** Whether a hit should bring its neighbours into the cache. */
  public boolean prefetches;

  public int tableReads;
  public int logReads;

  /** Lookups whose table page was not in DRAM. */
  public int tableLookups;

  /** Runs that were brought into the cache. */
  public int windows;

  /** The time of the reads, in units of one read of the log that is made alone. */
  public double serialReads;

  /** For single lookups on the batch's behalf. */
  public final Probe retry = new Probe();

  private final IntConsumer onHit;

  public Batch() {
    this(_ -> {});
  }

  /** A batch that tells of each hit while its neighbours are certain to be in the cache. */
  Batch(IntConsumer onHit) {
    this.onHit = onHit;
  }

  public void begin(byte[] keys, int ringSize, boolean prefetches) {
    this.keys = keys;
    this.ringSize = ringSize;
    this.prefetches = prefetches;
    size = 0;
    tableReads = 0;
    logReads = 0;
    tableLookups = 0;
    windows = 0;
    serialReads = 0;
  }

  public void add(long hash, int offset, int rank) {
    hashes[size] = hash;
    offsets[size] = offset;
    ranks[size] = rank;
    positions[size] = -1;
    values[size++] = FingerprintIndex.ABSENT;
  }

  public void found(int index, long position, long value) {
    positions[index] = position;
    values[index] = value;
    onHit.accept(index);
  }
}
