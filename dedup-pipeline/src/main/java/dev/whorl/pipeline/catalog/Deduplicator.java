package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.VerdictListener;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Kind;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.container.Summaries;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.parallel.Workers;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Sends chunks through the index, and the new ones on to a {@link Packer}. Its user holds a lease,
 * which it tells of the retired containers that it avoids.
 */
public final class Deduplicator implements ChunkSink {
  /**
   * Numbers are reserved ahead, because the index cannot be called when a container is begun. One
   * call to the stream packs at most the waiting chunks, which begin far fewer containers than
   * this.
   */
  private static final int SPARE_NUMBERS = 64;

  private final Catalog catalog;
  private final Containers containers;
  private final Protection protection;
  private final Summaries.Writer summaries;
  private final Packer packer;
  private final ChunkCounts counts = new ChunkCounts();
  private final Hints hints;

  /** The last chunk of file data. It is held back until its follower, and so its hint, is known. */
  private @Nullable Candidate held;

  private Session session;
  private long nextNumber;
  private long numberLimit;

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
    packer = new Packer(summaries::put, remote, protection, workers, this::number);
    ChunkIndex chunkIndex = catalog.beginWriting();
    try {
      lease.declare(chunkIndex.retired());
      session = new Session(chunkIndex);
    } catch (RuntimeException e) {
      catalog.endWriting();
      throw e;
    }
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
  }

  private void submitHeld() {
    if (held != null) {
      submit(held);
      held = null;
    }
  }

  private void submit(Candidate chunk) {
    try {
      session.submit(chunk);
    } catch (DamagedException | IllegalStateException e) {
      startAgain(e);
      session.submit(chunk);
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
      held = held.copyTo(new byte[Fingerprints.BYTES + held.length()], 0);
    }
  }

  @Override
  public RapidCdc.Memory memory() {
    return session.book.memory();
  }

  @Override
  public void flush() {
    submitHeld();
    try {
      session.flush();
    } catch (DamagedException | IllegalStateException e) {
      startAgain(e);
      session.flush();
    }
    containers.sync();
  }

  /**
   * Carries on after the index turned out damaged, here or to another thread that then closed it:
   * all that is packed is stored, and so in the next.
   */
  private void startAgain(RuntimeException cause) {
    if (!(cause instanceof DamagedException) && catalog.isCurrent(session.chunkIndex)) {
      throw cause;
    }
    List<Candidate> undecided = new ArrayList<>(session.writes.held());
    undecided.addAll(session.waiting.all());
    session.abandon();
    packer.flush();
    while (packer.pollStored() != null) {
      // Its number belonged to the old index.
    }
    numberLimit = nextNumber;
    session = new Session(catalog.rejoin(session.chunkIndex));
    undecided.forEach(session::submit);
  }

  private long number(ContainerId id) {
    if (nextNumber == numberLimit) {
      throw new IllegalStateException("no container number is reserved");
    }
    session.writes.begin(id, nextNumber);
    return nextNumber++;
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
      session.abandon();
    } finally {
      catalog.endWriting();
    }
  }

  /** The stream on one index, and the chunks that wait for its verdicts. */
  private final class Session implements VerdictListener {

    private final ChunkIndex chunkIndex;
    private final PendingWrites writes;
    private final FingerprintStream stream;
    private final WaitingChunks waiting = new WaitingChunks();
    private final HintBook book;

    /** The chunk that is being submitted, until it has its verdict. */
    private @Nullable Candidate submitting;

    private boolean abandoned;

    Session(ChunkIndex chunkIndex) {
      this.chunkIndex = chunkIndex;
      writes = new PendingWrites(catalog, chunkIndex, this::pack);
      stream = chunkIndex.index().stream(this);
      book = new HintBook(chunkIndex.index(), protection, hints);
    }

    void submit(Candidate chunk) {
      reserveNumbers();
      submitting = chunk;
      long ticket = chunk.submitTo(stream);
      if (submitting != null) {
        submitting = null;
        waiting.add(ticket, chunk);
        if (waiting.isFull()) {
          stream.flush();
        }
      }
      settleHeld(false);
      packer.advance();
      markStored();
    }

    void flush() {
      reserveNumbers();
      stream.flush();
      settleHeld(true);
      packer.flush();
      markStored();
      summaries.flush();
    }

    private void settleHeld(boolean all) {
      while (writes.settleOne(all)) {
        packer.advance();
        reserveNumbers();
      }
    }

    private void reserveNumbers() {
      catalog.requireCurrent(chunkIndex);
      if (numberLimit - nextNumber < SPARE_NUMBERS) {
        nextNumber = catalog.reserve(chunkIndex, 2 * SPARE_NUMBERS);
        numberLimit = nextNumber + 2 * SPARE_NUMBERS;
      }
    }

    private void markStored() {
      for (Packer.Stored next = packer.pollStored(); next != null; next = packer.pollStored()) {
        writes.mark(next);
      }
    }

    private Candidate candidate(long ticket) {
      Candidate late = waiting.get(ticket);
      return late != null ? late : Objects.requireNonNull(submitting);
    }

    @Override
    public long valueFor(long ticket, long submitted) {
      Candidate chunk = candidate(ticket);
      return (abandoned ? ChunkIndex.NOWHERE : pack(chunk)) ^ chunk.mask(protection);
    }

    @Override
    public void payloadFor(long ticket, byte[] payload) {
      Candidate chunk = candidate(ticket);
      if (chunk.hint != null) {
        book.fillPayload(chunk.fingerprint(), chunk.hint, payload);
      }
    }

    @Override
    public void onVerdict(long ticket, long earlier) {
      if (abandoned) {
        return;
      }
      Candidate chunk = candidate(ticket);
      if (earlier != FingerprintIndex.ABSENT) {
        writes.require(chunk, earlier ^ chunk.mask(protection));
        if (chunk.hint != null) {
          book.relearn(chunk.fingerprint(), chunk.hint);
        }
      }
      if (waiting.get(ticket) != null) {
        waiting.remove(ticket);
      } else {
        submitting = null;
      }
    }

    private long pack(Candidate chunk) {
      counts.countNew(chunk.length());
      return chunk.addTo(packer);
    }

    void abandon() {
      abandoned = true;
      writes.abandon();
      try {
        stream.close();
      } catch (StorageException | IllegalStateException _) {
        // Nothing relies on the verdicts that were still due.
      }
    }
  }
}
