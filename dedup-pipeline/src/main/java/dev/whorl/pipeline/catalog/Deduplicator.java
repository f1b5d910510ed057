package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.container.ContainerSize;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Kind;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.container.Summaries;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.parallel.Workers;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Stores the new chunks of one writer, through a {@link LookupStage}, and carries on with another
 * when the index is replaced. Its user holds a lease, which it tells of the retired containers that
 * it avoids.
 */
public final class Deduplicator implements ChunkSink {
  /** After so many new chunks it looks whether the index has outgrown its budget. */
  private static final int CHUNKS_PER_BUDGET_CHECK = 8192;

  private final Catalog catalog;
  private final Containers containers;
  private final Protection protection;
  private final Summaries.Writer summaries;
  private final Packer packer;
  private final ChunkCounts counts = new ChunkCounts();
  private final Hints hints;

  /** The last chunk of file data. It is held back until its follower, and so its hint, is known. */
  private @Nullable Candidate held;

  /** The threads that cut read it too, for their hints. */
  private volatile LookupStage stage;

  private long nextBudgetCheck = CHUNKS_PER_BUDGET_CHECK;

  public Deduplicator(
      Catalog catalog,
      Containers containers,
      boolean remote,
      Lease lease,
      Workers workers,
      Hints hints) {
    this.catalog = catalog;
    this.containers = containers;
    this.hints = hints;
    protection = containers.protection();
    summaries = containers.summaries().writer();
    packer = new Packer(summaries::put, remote, protection, workers, this::nextContainer);
    ChunkIndex chunkIndex = catalog.beginWriting();
    try {
      lease.declare(chunkIndex.retired());
      stage = stageOn(chunkIndex);
    } catch (RuntimeException e) {
      catalog.endWriting();
      throw e;
    }
  }

  private Packer.Stored nextContainer() {
    return stage.nextContainer();
  }

  @Override
  public void add(Kind kind, byte[] fingerprint, int at, byte[] bytes, int offset, int length) {
    Candidate chunk = new Candidate(kind, fingerprint, at, bytes, offset, length);
    if (kind == Kind.DATA) {
      submitHeld();
      held = chunk;
    } else {
      submit(chunk);
    }
    counts.countChunk();
    if (counts.newChunks() >= nextBudgetCheck) {
      nextBudgetCheck = counts.newChunks() + CHUNKS_PER_BUDGET_CHECK;
      if (catalog.isOutgrown()) {
        reopenIndex();
      }
    }
  }

  /** A first backup may take an index from nothing to any size. */
  private void reopenIndex() {
    flushStage();
    stage.close();
    stage = stageOn(catalog.reopen(stage.chunkIndex()));
  }

  private LookupStage stageOn(ChunkIndex chunkIndex) {
    packer.setContainerBytes(ContainerSize.affordable(catalog.containerCount()));
    return new LookupStage(catalog, chunkIndex, packer, counts, protection, hints);
  }

  private void submitHeld() {
    if (held != null) {
      submit(held);
      held = null;
    }
  }

  private void submit(Candidate chunk) {
    try {
      stage.submit(chunk);
    } catch (DamagedException | IllegalStateException e) {
      // It may have moved to where the old stage keeps the chunks that wait.
      Candidate again = chunk.copy();
      startAgain(e);
      stage.submit(again);
    }
  }

  @Override
  public void follow(int hint) {
    if (held != null) {
      held.hint = hint;
    }
  }

  @Override
  public void releaseArrays() {
    if (held != null) {
      held = held.copy();
    }
  }

  @Override
  public RapidCdc.Memory memory() {
    return new FollowingMemory();
  }

  @Override
  public void flush() {
    submitHeld();
    flushStage();
    summaries.flush();
    containers.sync();
  }

  private void flushStage() {
    try {
      stage.flush();
    } catch (DamagedException | IllegalStateException e) {
      startAgain(e);
      stage.flush();
    }
  }

  /**
   * Carries on after the index turned out damaged, here or to another thread that then closed it:
   * all that is packed is stored, and so in the next.
   */
  private void startAgain(RuntimeException cause) {
    if (!(cause instanceof DamagedException) && catalog.isCurrent(stage.chunkIndex())) {
      throw cause;
    }
    try (LookupStage former = stage) {
      List<Candidate> undecided = former.leave();
      stage = stageOn(catalog.rejoin(former.chunkIndex()));
      undecided.forEach(stage::submit);
    }
  }

  @Override
  public ChunkCounts counts() {
    return counts;
  }

  @Override
  public long storedBytes() {
    return packer.storedBytes();
  }

  @Override
  public void close() {
    try (packer) {
      stage.close();
    } finally {
      catalog.endWriting();
    }
  }

  /** A view of the chunks that are known, which follows this writer from one index to the next. */
  private final class FollowingMemory implements RapidCdc.Memory {
    private LookupStage viewed = stage;
    private RapidCdc.Memory view = viewed.memory();

    @Override
    public long sizesAfter(byte[] fingerprint, int at) {
      LookupStage now = stage;
      if (!now.equals(viewed)) {
        viewed = now;
        view = now.memory();
      }
      return view.sizesAfter(fingerprint, at);
    }
  }
}
