package dev.whorl.flashcache.serve;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.flashcache.flash.CacheFolder;
import dev.whorl.flashcache.flash.OriginFile;
import dev.whorl.flashcache.flash.OriginFile.Evidence;
import dev.whorl.flashcache.origin.Origin;
import dev.whorl.flashcache.policy.Bounds;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the {@link OriginFile} true while the cache writes to the origin, so that after a crash its
 * own changes can be told from a stranger's.
 *
 * <p>Before a write, the evidence is loosened, durably: the change time may run some seconds ahead,
 * and the samples that the write covers are dropped. After a flush that no write overlapped, it is
 * made exact again. That needs no sync, since the looser evidence holds too. A power loss can only
 * set the change time back, so only a later one counts as a change.
 */
final class OriginEvidence implements AutoCloseable {
  private static final long MARGIN_NANOS = TimeUnit.SECONDS.toNanos(10);
  private static final int SPREAD_SAMPLES = 16;
  private static final long BUSY = -1;

  private final Origin origin;
  private final List<Long> addresses;
  private final Map<Long, Integer> samples = new TreeMap<>();

  /** Null unless the cache may hold dirty data. */
  private volatile @Nullable OriginFile file;

  private long changedByNanos;

  /** How far the clock of the origin's file server is known to be ahead. */
  private long skewNanos;

  private long writesBegun;
  private long writesEnded;
  private boolean loosened;

  OriginEvidence(Origin origin) {
    this.origin = origin;
    long blocks = Math.ceilDiv(origin.size(), Bounds.BLOCK_BYTES);
    // Partition tables and superblocks lie at the ends and at powers of two.
    LongStream landmarks =
        LongStream.concat(
            LongStream.of(0, blocks - 1),
            LongStream.range(0, OriginFile.MAX_SAMPLES - SPREAD_SAMPLES - 2).map(n -> 1L << n));
    LongStream spread =
        LongStream.rangeClosed(1, SPREAD_SAMPLES).map(n -> blocks * n / (SPREAD_SAMPLES + 1));
    addresses =
        LongStream.concat(landmarks, spread)
            .filter(address -> address >= 0 && address < blocks)
            .distinct()
            .sorted()
            .boxed()
            .toList();
  }

  /** Whether the origin contradicts the evidence that the last run left. */
  boolean showsChange(CacheFolder folder) {
    return OriginFile.read(folder).filter(this::contradicts).isPresent();
  }

  private boolean contradicts(Evidence evidence) {
    return evidence.sizeBytes() != origin.size()
        || changeNanos() > evidence.changedByNanos()
        || addresses.stream().anyMatch(address -> differs(address, evidence));
  }

  private boolean differs(long address, Evidence evidence) {
    Integer expected = evidence.samples().get(address);
    return expected != null && checksum(address).orElse(expected) != expected;
  }

  /** Begins to keep evidence. On a full disk it does without, so that the cache can be drained. */
  synchronized void start(CacheFolder folder) {
    origin.flush();
    measure();
    try {
      file = OriginFile.create(folder, evidence());
    } catch (DiskFullException _) {
      OriginFile.delete(folder);
    }
  }

  /** Must come before each change of the origin, and be followed by {@link #afterWrite}. */
  synchronized void beforeWrite(long first, long count) {
    writesBegun++;
    OriginFile open = file;
    if (open == null) {
      return;
    }
    boolean covers = samples.keySet().removeIf(at -> at >= first && at < first + count);
    long nowNanos = nanosOf(Instant.now()) + skewNanos;
    if (covers || !loosened || changedByNanos - nowNanos < MARGIN_NANOS / 2) {
      changedByNanos = Math.max(changedByNanos, nowNanos + MARGIN_NANOS);
      loosened = true;
      try {
        open.write(evidence());
        open.sync();
      } catch (StorageException _) {
        // A failing flash must not keep data from the origin. At worst, the next run refuses it.
      }
    }
  }

  synchronized void afterWrite() {
    writesEnded++;
  }

  /** Returns what to give to {@link #afterFlush}. */
  synchronized long beforeFlush() {
    return writesBegun == writesEnded ? writesBegun : BUSY;
  }

  synchronized void afterFlush(long writesBefore) {
    OriginFile open = file;
    if (open != null && loosened && writesBefore == writesBegun) {
      try {
        measure();
        loosened = false;
        open.write(evidence());
      } catch (StorageException _) {
        // The looser evidence stays.
      }
    }
  }

  private void measure() {
    changedByNanos = changeNanos();
    skewNanos = Math.max(0, changedByNanos - nanosOf(Instant.now()));
    for (long address : addresses) {
      if (!samples.containsKey(address)) {
        checksum(address).ifPresent(checksum -> samples.put(address, checksum));
      }
    }
  }

  private Evidence evidence() {
    return new Evidence(origin.size(), changedByNanos, samples);
  }

  private long changeNanos() {
    return origin.changeTime().map(OriginEvidence::nanosOf).orElse(0L);
  }

  private static long nanosOf(Instant time) {
    return TimeUnit.SECONDS.toNanos(time.getEpochSecond()) + time.getNano();
  }

  /** Empty for a bad sector, which says nothing either way. */
  private OptionalInt checksum(long address) {
    ByteBuffer block = ByteBuffer.allocate(Bounds.BLOCK_BYTES);
    try {
      origin.read(address, block);
    } catch (StorageException _) {
      return OptionalInt.empty();
    }
    CRC32C crc = new CRC32C();
    crc.update(block.array());
    return OptionalInt.of((int) crc.getValue());
  }

  @Override
  public synchronized void close() {
    try (OriginFile _ = file) {
      file = null;
    }
  }
}
