package dev.whorl.pipeline.catalog;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Copies of the chunks whose verdicts are late: the first in memory, and the rest in a {@link
 * SpillFile}. Neither is taken before it is needed. The source is never read again, so a change to
 * it cannot put other bytes under a fingerprint.
 *
 * <p>Spilling costs about 2 ms a MiB, and a chunk that waits gives the chunker no hints. So the
 * limit begins at the size of the memory, and grows only while settling takes the index much longer
 * than that, as for fragmented data on a disk that seeks.
 */
final class WaitingChunks implements AutoCloseable {
  static final int MEMORY_BYTES = 8 << 20;
  static final long MAX_BYTES = 1L << 30;

  /** Each takes about 200 bytes of the heap. */
  static final int MAX_CHUNKS = 1 << 16;

  private static final int USUAL_CHUNK_BYTES = 9 << 10;
  private static final int LIMIT_STEP = 8;
  private static final long GROWING_NANOS_PER_BYTE = 10;
  private static final long SHRINKING_NANOS_PER_BYTE = 1;

  private final Supplier<Optional<SpillFile>> spills;
  private final Map<Long, Candidate> byTicket = new LinkedHashMap<>();
  private byte[] memory = new byte[0];
  private final Candidate.Bytes inMemory = () -> memory;
  private int memoryUsed;
  private @Nullable SpillFile spill;
  private long limitBytes = MEMORY_BYTES;

  /** The most that there is room for: less once the spill file has refused a chunk. */
  private long roomBytes = MAX_BYTES;

  /** The length of the chunks that were added since none waited. */
  private long usedBytes;

  /** Makes its spill file, if it needs one, with {@code spills}. That may find no place for it. */
  WaitingChunks(Supplier<Optional<SpillFile>> spills) {
    this.spills = spills;
  }

  /** Copies a chunk, and returns false if there is no room, so that all must be settled now. */
  boolean add(long ticket, Candidate chunk) {
    if (usedBytes + chunk.length() > limitBytes || byTicket.size() == MAX_CHUNKS) {
      return false;
    }
    if (memoryUsed + chunk.length() <= MEMORY_BYTES) {
      if (memory.length == 0) {
        memory = new byte[MEMORY_BYTES];
      }
      chunk.copyBytesTo(memory, memoryUsed);
      chunk.moveTo(inMemory, memoryUsed);
      memoryUsed += chunk.length();
    } else if (!spill(chunk)) {
      roomBytes = Math.max(MEMORY_BYTES, usedBytes);
      limitBytes = roomBytes;
      return false;
    }
    usedBytes += chunk.length();
    byTicket.put(ticket, chunk);
    return true;
  }

  private boolean spill(Candidate chunk) {
    if (spill == null) {
      spill = spills.get().orElse(null);
    }
    return spill != null && spill.take(chunk);
  }

  /** Takes the time that the index needed to settle all, after {@link #add} found no room. */
  void adjustLimit(long settlingNanos) {
    if (settlingNanos > GROWING_NANOS_PER_BYTE * limitBytes) {
      limitBytes = Math.min(roomBytes, limitBytes * LIMIT_STEP);
    } else if (settlingNanos < SHRINKING_NANOS_PER_BYTE * limitBytes) {
      limitBytes = Math.max(MEMORY_BYTES, limitBytes / LIMIT_STEP);
    }
  }

  /** About how many chunks can wait, should the index be slow enough. */
  int capacity() {
    return (int) Math.min(MAX_CHUNKS, roomBytes / USUAL_CHUNK_BYTES);
  }

  int size() {
    return byTicket.size();
  }

  /** At least the length of the chunks that wait. */
  long bytes() {
    return usedBytes;
  }

  @Nullable Candidate get(long ticket) {
    return byTicket.isEmpty() ? null : byTicket.get(ticket);
  }

  /** Ends a chunk's wait, and returns whether it was waiting. Its bytes stay where they are. */
  boolean remove(long ticket) {
    return !byTicket.isEmpty() && byTicket.remove(ticket) != null;
  }

  /** Gives up the bytes of the chunks that were removed, if no other waits. */
  void reuseSpace() {
    if (usedBytes > 0 && byTicket.isEmpty()) {
      usedBytes = 0;
      memoryUsed = 0;
      if (spill != null) {
        spill.clear();
      }
    }
  }

  /** The chunks that wait, in the order in which they came. */
  List<Candidate> all() {
    return List.copyOf(byTicket.values());
  }

  @Override
  public void close() {
    if (spill != null) {
      spill.close();
    }
  }
}
