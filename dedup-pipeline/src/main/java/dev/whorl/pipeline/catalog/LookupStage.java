package dev.whorl.pipeline.catalog;

import dev.whorl.index.FingerprintStream;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.container.PackingCursor;
import dev.whorl.pipeline.crypto.Protection;
import java.util.ArrayList;
import java.util.List;

/**
 * One writer's way through one index. Each chunk takes these steps, and none calls an earlier one:
 *
 * <ol>
 *   <li>The index looks it up, and enters a new one at the location that the cursor assigns.
 *   <li>The packer copies it there, and stores the container.
 *   <li>The container is marked in the index, which makes its entries count.
 * </ol>
 */
final class LookupStage implements AutoCloseable {
  private final ChunkIndex chunkIndex;
  private final Packer packer;
  private final ChunkCounts counts;
  private final PendingWrites writes;
  private final HintBook book;
  private final WaitingChunks waiting = new WaitingChunks(SpillFile::create);
  private final Verdicts verdicts;
  private final FingerprintStream stream;

  LookupStage(
      Catalog catalog,
      ChunkIndex chunkIndex,
      Packer packer,
      ChunkCounts counts,
      Protection protection,
      Hints hints) {
    this.chunkIndex = chunkIndex;
    this.packer = packer;
    this.counts = counts;
    writes = new PendingWrites(catalog, chunkIndex, this::packCopy);
    book = new HintBook(chunkIndex.index(), protection, hints);
    verdicts = new Verdicts(waiting, packer.cursor(), book, protection);
    stream = chunkIndex.index().stream(verdicts);
    stream.limitWaiting(waiting.capacity());
  }

  ChunkIndex chunkIndex() {
    return chunkIndex;
  }

  RapidCdc.Memory memory() {
    return book.memory();
  }

  Packer.Stored nextContainer() {
    return writes.nextContainer();
  }

  /** Takes a chunk, whose array may be reused afterwards. */
  void submit(Candidate chunk) {
    prepareContainers(chunk.length());
    verdicts.submitting = chunk;
    long ticket = stream.submit(chunk.fingerprint(), 0, 0);
    if (verdicts.submitting != null && !waiting.add(ticket, chunk)) {
      long start = System.nanoTime();
      stream.flush();
      waiting.adjustLimit(System.nanoTime() - start);
      stream.limitWaiting(waiting.capacity());
    }
    verdicts.submitting = null;
    followVerdicts();
    settleHeld(false);
    markStored();
  }

  /** Makes every chunk durable that was submitted. */
  void flush() {
    prepareContainers(0);
    stream.flush();
    followVerdicts();
    settleHeld(true);
    packer.flush();
    markStored();
  }

  /** Enough for all the chunks that wait and one more, should they all be new. */
  private void prepareContainers(int moreBytes) {
    writes.prepareContainers(
        PackingCursor.mostContainers(waiting.size() + 1, waiting.bytes() + moreBytes));
  }

  /** The new chunks come first, since a duplicate may need a location behind theirs. */
  private void followVerdicts() {
    packFresh();
    while (!verdicts.duplicates.isEmpty()) {
      Candidate chunk = verdicts.duplicates.element();
      writes.require(chunk, chunk.location);
      if (chunk.hint != null) {
        book.relearn(chunk.fingerprint(), chunk.hint);
      }
      verdicts.duplicates.remove();
      packer.advance();
    }
    waiting.reuseSpace();
  }

  private void packFresh() {
    while (!verdicts.fresh.isEmpty()) {
      Candidate chunk = verdicts.fresh.remove();
      pack(chunk, chunk.location);
      packer.advance();
    }
  }

  private long packCopy(Candidate chunk) {
    long location = packer.cursor().next(chunk.kind(), chunk.length());
    pack(chunk, location);
    return location;
  }

  private void pack(Candidate chunk, long location) {
    counts.countNew(chunk.length());
    chunk.packAt(location, packer);
  }

  private void settleHeld(boolean all) {
    do {
      prepareContainers(0);
      packer.advance();
    } while (writes.settleOne(all));
  }

  private void markStored() {
    for (Packer.Stored next = packer.pollStored(); next != null; next = packer.pollStored()) {
      writes.mark(next);
    }
  }

  /**
   * Leaves an index that has failed, and stores the chunks that have a location. Returns the
   * others, which can be read until this is closed.
   */
  List<Candidate> leave() {
    stop();
    packFresh();
    packer.flush();
    while (packer.pollStored() != null) {
      // Its number belonged to this index. The next finds it by its manifest.
    }
    List<Candidate> undecided = new ArrayList<>(writes.held());
    undecided.addAll(verdicts.duplicates);
    undecided.addAll(waiting.all());
    return undecided;
  }

  private void stop() {
    stream.discard();
    writes.abandon();
  }

  /** Drops what was not flushed. */
  @Override
  public void close() {
    try (waiting) {
      stop();
    }
  }
}
