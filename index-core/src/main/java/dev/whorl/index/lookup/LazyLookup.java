package dev.whorl.index.lookup;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.VerdictListener;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Lazy lookup for one stream, as in section 2.3 of He, Zhang, Liu and Wang. A fingerprint that
 * passes the filter and misses the pre-lookup waits in a buffer bucket. When a bucket reaches the
 * threshold, one read settles all of it. Each hit prefetches its neighbours in the log, and a
 * post-lookup then settles the rest of its ring from the cache.
 *
 * <p>A fingerprint is judged against the index as it is when it is settled. The inserter looks
 * again at what has been added since, so another stream cannot make it new twice.
 */
public final class LazyLookup {
  /** Adds a key that has turned out to be new. */
  public interface Inserter {
    /**
     * Takes the probe of a miss, and leaves the key's value in it. Returns false if another caller
     * has added the key since.
     */
    boolean insert(Probe miss, long ticket, byte[] key, int offset, long submitted);
  }

  /**
   * Where buckets are small, the buffer is emptied in passes. One hit may settle a whole ring, so a
   * pass asks only for the head of each ring and for every so many of its ranks.
   */
  private static final int[] PASS_STRIDES = {
    Integer.MAX_VALUE, Integer.MAX_VALUE, Integer.MAX_VALUE, 16, 4, 1
  };

  /**
   * A fast table is asked about enough of each ring to name all its log blocks, which are then read
   * together.
   */
  private static final int[] SAMPLING_STRIDES = {32, 4, 1};

  private static final int NONE = WaitingBuffer.NONE;

  private final WaitingBuffer buffer;
  private final EagerLookup front;
  private final Inserter inserter;
  private final Counts counts;
  private final Costs costs;
  private final StageClock clock;
  private final int keyBytes;
  private final int ringSize;
  private final int threshold;
  private final Batch batch = new Batch(this::onHit);
  private final Probe probe = new Probe();

  /** The finder of the step that is running. */
  private @Nullable Finder finder;

  private int mirroredBuckets;
  private int fullBucket = NONE;

  /**
   * A lookup that shares the filter and pre-lookup of {@code front}, with room for so many to wait.
   */
  public LazyLookup(
      EagerLookup front, Inserter inserter, Costs costs, LazySettings settings, int capacity) {
    this.buffer = new WaitingBuffer(capacity, settings.keyBytes());
    this.front = front;
    this.inserter = inserter;
    this.counts = settings.counts();
    this.costs = costs;
    this.clock = new StageClock(counts, settings.timed());
    this.keyBytes = settings.keyBytes();
    this.ringSize = settings.ringSize();
    this.threshold = settings.bucketThreshold();
  }

  /** The memory that each waiting fingerprint takes. */
  public static int bytesPerSlot(int keyBytes) {
    return WaitingBuffer.bytesPerSlot(keyBytes);
  }

  public int waiting() {
    return buffer.size();
  }

  /** Whether {@link #settleDue} must run before the next fingerprint is admitted. */
  public boolean isDue() {
    return fullBucket != NONE || buffer.size() == buffer.capacity();
  }

  /** The filter and the pre-lookup. A fingerprint that they leave unknown now waits. */
  public EagerLookup.Answer admit(Finder finder, long ticket, byte[] key, int offset, long value) {
    EagerLookup.Answer answer = front.inMemory(finder, true, key, offset);
    // While a key waits, a rebuilt filter may turn its repeat away. The first must still be the new
    // one.
    if (answer == EagerLookup.Answer.DUPLICATE
        || (answer == EagerLookup.Answer.NEW && buffer.size() == 0)) {
      return answer;
    }
    clock.start();
    long hash = front.probe.hash;
    int leader = buffer.find(hash, key, offset);
    if (leader != NONE) {
      buffer.follow(leader, ticket);
      counts.add(Count.FILTER_REJECTIONS, answer == EagerLookup.Answer.NEW ? -1 : 0);
    } else if (answer == EagerLookup.Answer.NEW) {
      return answer;
    } else {
      mirrorBuckets(finder);
      int bucket = buffer.add(ticket, hash, key, offset, value, finder.bucketOf(hash), ringSize);
      fullBucket = buffer.bucketSize(bucket) >= threshold ? bucket : NONE;
    }
    counts.add(Count.WAITED, 1);
    costs.extraVisits++;
    clock.charge(Count.POST_LOOKUP_NANOS);
    return EagerLookup.Answer.UNKNOWN;
  }

  /**
   * Settles the bucket that has reached the threshold. A full buffer gives up its fullest bucket,
   * or everything where buckets are small.
   */
  public void settleDue(Finder current) {
    if (fullBucket == NONE && !current.hasLargeBuckets()) {
      settleAll(current);
    } else {
      begin(current);
      settleBucket(fullBucket != NONE ? fullBucket : fullestBucket(current));
      fullBucket = NONE;
    }
  }

  private int fullestBucket(Finder current) {
    mirrorBuckets(current);
    int fullest = 0;
    for (int bucket = 1; bucket < bucketsInUse(current); bucket++) {
      fullest = buffer.bucketSize(bucket) > buffer.bucketSize(fullest) ? bucket : fullest;
    }
    return fullest;
  }

  private int bucketsInUse(Finder current) {
    return Math.min(buffer.capacity(), current.buckets() + 1);
  }

  public void settleAll(Finder current) {
    begin(current);
    if (current.hasLargeBuckets()) {
      mirrorBuckets(current);
      for (int bucket = 0; bucket < bucketsInUse(current); bucket++) {
        settleBucket(bucket);
      }
    }
    for (int stride : current.hasFastTable() ? SAMPLING_STRIDES : PASS_STRIDES) {
      for (int slot = 0; slot < buffer.slotLimit(); slot++) {
        if (buffer.waits(slot)
            && (buffer.leadsRing(slot) || buffer.ranks[slot] % stride == stride - 1)) {
          ask(slot);
        }
      }
      askDevice();
    }
    fullBucket = NONE;
  }

  /** Hands out the verdicts that have been reached. It needs no view. */
  public void deliver(VerdictListener listener) {
    buffer.deliver(listener);
  }

  private void begin(Finder current) {
    finder = current;
    batch.begin(buffer.keys, ringSize, true);
    clock.start();
  }

  /**
   * Regroups the waiting fingerprints after the device's buckets have moved. Small buckets are
   * shared by too few for that to pay.
   */
  private void mirrorBuckets(Finder current) {
    if (current.hasLargeBuckets() && mirroredBuckets != current.buckets()) {
      mirroredBuckets = current.buckets();
      for (int slot = 0; slot < buffer.slotLimit(); slot++) {
        if (buffer.waits(slot)) {
          buffer.moveToBucket(slot, current.bucketOf(buffer.hashes[slot]));
        }
      }
    }
  }

  private void settleBucket(int bucket) {
    while (buffer.bucketSize(bucket) > 0) {
      int slot = buffer.bucketHead(bucket);
      for (int left = Math.min(buffer.bucketSize(bucket), Batch.CAPACITY - 1); left > 0; left--) {
        int next = buffer.buckets.next(slot);
        ask(slot);
        slot = next;
      }
      askDevice();
    }
  }

  /**
   * Puts a slot into the batch, unless another ring's prefetch has brought its key in since it
   * came.
   */
  private void ask(int slot) {
    costs.extraVisits++;
    counts.add(Count.POST_LOOKUP_VISITS, 1);
    if (finder().inCache(probe, buffer.hashes[slot], buffer.keys, slot * keyBytes)) {
      settleDuplicate(slot, probe.value, Count.POST_LOOKUP_HITS);
      return;
    }
    batch.add(buffer.hashes[slot], slot * keyBytes, buffer.ranks[slot]);
    if (batch.size == Batch.CAPACITY) {
      askDevice();
    }
  }

  private void askDevice() {
    clock.charge(Count.POST_LOOKUP_NANOS);
    if (batch.size == 0) {
      return;
    }
    finder().onDevice(batch);
    clock.charge(Count.DEVICE_NANOS);
    int misses = 0;
    for (int i = 0; i < batch.size; i++) {
      int slot = batch.offsets[i] / keyBytes;
      if (buffer.waits(slot)) {
        probe.hash = buffer.hashes[slot];
        probe.seen = batch.seen;
        boolean isNew =
            inserter.insert(
                probe, buffer.tickets[slot], buffer.keys, slot * keyBytes, buffer.values[slot]);
        counts.add(Count.DEVICE_LOOKUPS, 1);
        counts.add(
            Count.POST_LOOKUP_HITS,
            buffer.settle(slot, isNew ? FingerprintIndex.ABSENT : probe.value, probe.value));
        misses++;
      }
    }
    costs.addLazy(batch, misses);
    batch.begin(buffer.keys, ringSize, true);
    clock.start();
  }

  /** A hit on the device, whose neighbours have just been prefetched. */
  private void onHit(int index) {
    int slot = batch.offsets[index] / keyBytes;
    if (!buffer.waits(slot)) {
      return;
    }
    clock.charge(Count.DEVICE_NANOS);
    postLookup(slot, batch.positions[index] - buffer.ranks[slot]);
    settleDuplicate(slot, batch.values[index], Count.DEVICE_LOOKUPS);
    clock.charge(Count.POST_LOOKUP_NANOS);
  }

  /** Tries the rest of a ring in the cache: each member first where its rank says that it lies. */
  private void postLookup(int hit, long ringStart) {
    Finder current = finder();
    long origin = ringStart;
    int visits = 0;
    int hits = 0;
    for (int slot = buffer.rings.next(hit), next; slot != hit; slot = next, visits++) {
      next = buffer.rings.next(slot);
      long guess = origin + buffer.ranks[slot];
      if ((guess >= 0 && current.isAt(probe, guess, buffer.keys, slot * keyBytes))
          || current.inCache(probe, buffer.hashes[slot], buffer.keys, slot * keyBytes)) {
        origin = probe.position - buffer.ranks[slot];
        hits += 1 + buffer.settle(slot, probe.value, probe.value);
      }
    }
    counts.add(Count.POST_LOOKUP_VISITS, visits);
    counts.add(Count.POST_LOOKUP_HITS, hits);
    costs.extraVisits += visits;
  }

  private void settleDuplicate(int slot, long value, Count stage) {
    counts.add(stage, 1);
    counts.add(Count.POST_LOOKUP_HITS, buffer.settle(slot, value, value));
  }

  private Finder finder() {
    return Objects.requireNonNull(finder);
  }
}
