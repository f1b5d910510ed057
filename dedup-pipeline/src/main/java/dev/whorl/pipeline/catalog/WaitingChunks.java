package dev.whorl.pipeline.catalog;

import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Copies of the chunks whose verdicts are late, in a buffer that is taken when the first one is.
 */
final class WaitingChunks {
  private static final int CAPACITY_BYTES = 8 << 20;
  private static final int CAPACITY_CHUNKS = 8192;

  private final Map<Long, Candidate> byTicket = new LinkedHashMap<>();
  private byte[] bytes = new byte[0];
  private int used;

  /** Whether the longest chunk might not fit. */
  boolean isFull() {
    return byTicket.size() == CAPACITY_CHUNKS
        || used + Fingerprints.BYTES + FastCdc.LIMIT_BYTES > CAPACITY_BYTES;
  }

  void add(long ticket, Candidate chunk) {
    if (bytes.length == 0) {
      bytes = new byte[CAPACITY_BYTES];
    }
    byTicket.put(ticket, chunk.copyTo(bytes, used));
    used += Fingerprints.BYTES + chunk.length();
  }

  @Nullable Candidate get(long ticket) {
    return byTicket.isEmpty() ? null : byTicket.get(ticket);
  }

  void remove(long ticket) {
    byTicket.remove(ticket);
    if (byTicket.isEmpty()) {
      used = 0;
    }
  }

  /** The chunks that wait, in the order in which they came. */
  List<Candidate> all() {
    return List.copyOf(byTicket.values());
  }
}
