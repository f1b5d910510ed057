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

  /** The fingerprint of the last chunk of file data. */
  private final byte[] previous = new byte[Fingerprints.BYTES];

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
    Ledger ledger = catalog.beginWriting();
    try {
      lease.declare(ledger.retired());
      session = new Session(ledger);
    } catch (RuntimeException e) {
      catalog.endWriting();
      throw e;
    }
  }

  @Override
  public void add(Kind kind, byte[] fingerprint, int at, byte[] bytes, int offset, int length) {
    Candidate chunk = new Candidate(kind, fingerprint, at, bytes, offset, length);
    try {
      session.submit(chunk);
    } catch (DamagedException | IllegalStateException e) {
      startAgain(e);
      session.submit(chunk);
    }
    counts.countChunk();
    if (kind == Kind.DATA) {
      System.arraycopy(fingerprint, at, previous, 0, previous.length);
      session.previousTicket = session.lastTicket;
    }
  }

  @Override
  public void follow(int hint) {
    try {
      session.follow(hint);
    } catch (DamagedException | IllegalStateException e) {
      startAgain(e);
    }
  }

  @Override
  public RapidCdc.Memory memory() {
    return session.book.memory();
  }

  @Override
  public void flush() {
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
    if (!(cause instanceof DamagedException) && catalog.isCurrent(session.ledger)) {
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
    session = new Session(catalog.rejoin(session.ledger));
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

    private final Ledger ledger;
    private final PendingWrites writes;
    private final FingerprintStream stream;
    private final WaitingChunks waiting = new WaitingChunks();
    private final HintBook book;
    private long lastTicket;

    /** The ticket of the last chunk of file data, or -1. */
    private long previousTicket = -1;

    /** The chunk that is being submitted, until it has its verdict. */
    private @Nullable Candidate submitting;

    private boolean abandoned;

    Session(Ledger ledger) {
      this.ledger = ledger;
      writes = new PendingWrites(catalog, ledger, this::pack);
      stream = ledger.index().stream(this);
      book = new HintBook(ledger.index(), protection, hints);
    }

    void follow(int hint) {
      Candidate late = waiting.get(previousTicket);
      if (late != null) {
        late.hint = hint;
      } else if (previousTicket >= 0) {
        book.learn(previous, hint);
      }
    }

    void submit(Candidate chunk) {
      reserveNumbers();
      submitting = chunk;
      lastTicket = chunk.submitTo(stream);
      if (submitting != null) {
        submitting = null;
        waiting.add(lastTicket, chunk);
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
      catalog.requireCurrent(ledger);
      if (numberLimit - nextNumber < SPARE_NUMBERS) {
        nextNumber = catalog.reserve(ledger, 2 * SPARE_NUMBERS);
        numberLimit = nextNumber + 2 * SPARE_NUMBERS;
      }
    }

    private void markStored() {
      for (Packer.Stored next = packer.pollStored(); next != null; next = packer.pollStored()) {
        writes.mark(next);
      }
    }

    @Override
    public long valueFor(long ticket, long submitted) {
      Candidate late = waiting.get(ticket);
      Candidate chunk = late != null ? late : Objects.requireNonNull(submitting);
      return (abandoned ? Ledger.NOWHERE : pack(chunk)) ^ chunk.mask(protection);
    }

    @Override
    public void onVerdict(long ticket, long earlier) {
      if (abandoned) {
        return;
      }
      Candidate late = waiting.get(ticket);
      Candidate chunk = late != null ? late : Objects.requireNonNull(submitting);
      if (earlier != FingerprintIndex.ABSENT) {
        writes.require(chunk, earlier ^ chunk.mask(protection));
      }
      if (late != null) {
        waiting.remove(ticket);
        if (late.hint != null) {
          book.learn(late.fingerprint(), late.hint);
        }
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
