package dev.whorl.pipeline.catalog;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.VerdictListener;
import dev.whorl.pipeline.container.PackingCursor;
import dev.whorl.pipeline.crypto.Protection;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Sorts chunks into new ones and duplicates as the index decides on them, and gives the index the
 * entry of each new one. It touches no chunk's bytes: those are packed after the index has
 * returned.
 */
final class Verdicts implements VerdictListener {
  /** In the order of their locations, which is that of the index's log. */
  final Deque<Candidate> fresh = new ArrayDeque<>();

  final Deque<Candidate> duplicates = new ArrayDeque<>();

  /** The chunk that is being submitted, until it has its verdict or waits. */
  @Nullable Candidate submitting;

  private final WaitingChunks waiting;
  private final PackingCursor cursor;
  private final HintBook book;
  private final Protection protection;

  Verdicts(WaitingChunks waiting, PackingCursor cursor, HintBook book, Protection protection) {
    this.waiting = waiting;
    this.cursor = cursor;
    this.book = book;
    this.protection = protection;
  }

  private Candidate chunkOf(long ticket) {
    Candidate late = waiting.get(ticket);
    return late != null ? late : Objects.requireNonNull(submitting);
  }

  private long mask(Candidate chunk) {
    return protection.mask(chunk.fingerprint(), 0);
  }

  @Override
  public long valueFor(long ticket, long submitted) {
    Candidate chunk = chunkOf(ticket);
    chunk.location = cursor.next(chunk.kind(), chunk.length());
    fresh.add(chunk);
    return chunk.location ^ mask(chunk);
  }

  @Override
  public void payloadFor(long ticket, byte[] payload) {
    Candidate chunk = chunkOf(ticket);
    if (chunk.hint != null) {
      book.fillPayload(chunk.fingerprint(), chunk.hint, payload);
    }
  }

  @Override
  public void onVerdict(long ticket, long earlier) {
    Candidate chunk = chunkOf(ticket);
    if (earlier != FingerprintIndex.ABSENT) {
      chunk.location = earlier ^ mask(chunk);
      duplicates.add(chunk);
    }
    if (!waiting.remove(ticket)) {
      submitting = null;
    }
  }
}
