package dev.whorl.bench.chunking;

import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Subject;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.VerdictListener;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.catalog.HintBook;
import dev.whorl.pipeline.chunk.Chunker;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.chunk.SizeList;
import dev.whorl.pipeline.crypto.MasterKey;
import dev.whorl.pipeline.crypto.Protection;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One chunker under one test, with an index of its own that is reopened for each version. Its clock
 * takes cutting, looking hints up and recording them, and any hash beyond one for each chunk.
 */
final class Cutting implements Subject {
  /** What one version took. */
  record Figures(double seconds, long newBytes, long skippedBytes, long deviceReads) {}

  /** A chunk, and the hint for what follows it unless its list has that already. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Chunk(byte[] fingerprint, int length, @Nullable Integer hint) {}

  final String chunkerName;
  private final Chunker chunker;
  private final Hints test;
  private final Path directory;
  private final Protection protection = MasterKey.random();

  Cutting(String chunkerName, Chunker chunker, Hints test, Path scratch) {
    this.chunkerName = chunkerName;
    this.chunker = chunker;
    this.test = test;
    directory = scratch.resolve(chunkerName + "-" + test);
  }

  @Override
  public String name() {
    return test == Hints.OFF ? "off" : test.name().replace('_', '+');
  }

  @Override
  public Role role() {
    return test == Hints.OFF ? Role.PEER : Role.OURS;
  }

  @Override
  public String note() {
    return test == Hints.OFF ? "scans for every boundary" : "hints from the index, encrypted";
  }

  Version begin() {
    return new Version();
  }

  /** The pass over one version. */
  final class Version implements VerdictListener, AutoCloseable {
    private final FingerprintIndex index =
        FingerprintIndex.open(
            directory, IndexOptions.defaults().withPayloadBytes(HintBook.PAYLOAD_BYTES));
    private final Map<Long, Chunk> undecided = new HashMap<>();
    private final FingerprintStream stream = index.stream(this);
    private final HintBook book = new HintBook(index, protection, test);
    private final Fingerprints fingerprints = protection.fingerprints();
    private final RapidCdc cutter = new RapidCdc(chunker, test, this::hash, book.memory());
    private final byte[] fingerprint = new byte[Fingerprints.BYTES];
    private final byte[] previous = new byte[Fingerprints.BYTES];

    /** The length of the previous chunk, which is held back until its hint is known; or 0. */
    private int heldLength;

    private long tickets;
    private long nanos;
    private long hashNanos;
    private long newBytes;
    private long skippedBytes;

    void cut(byte[] bytes, int length) {
      for (int at = 0; at < length; ) {
        long start = System.nanoTime();
        int end = cutter.next(bytes, at, length, fingerprint, 0);
        Integer hint = cutter.foreseen() ? null : SizeList.hint(chunker, bytes, at, end - at);
        long stop = System.nanoTime();
        // Two readings of the clock are in that time, and each takes as long as one more.
        nanos += stop - start - hashNanos - 2 * (System.nanoTime() - stop);
        skippedBytes += cutter.taken() ? end - at : 0;
        submitHeld(hint);
        heldLength = end - at;
        System.arraycopy(fingerprint, 0, previous, 0, previous.length);
        at = end;
      }
    }

    private void submitHeld(@Nullable Integer hint) {
      if (heldLength > 0) {
        undecided.put(tickets++, new Chunk(previous.clone(), heldLength, hint));
        stream.submit(previous, 0, 0);
        heldLength = 0;
      }
    }

    private void hash(byte[] bytes, int offset, int length, byte[] into, int at) {
      long start = System.nanoTime();
      fingerprints.compute(bytes, offset, length, into, at);
      hashNanos = System.nanoTime() - start;
    }

    @Override
    public void payloadFor(long ticket, byte[] payload) {
      Chunk chunk = Objects.requireNonNull(undecided.get(ticket));
      if (chunk.hint() != null) {
        long start = System.nanoTime();
        book.fillPayload(chunk.fingerprint(), chunk.hint(), payload);
        charge(start);
      }
    }

    @Override
    public void onVerdict(long ticket, long earlier) {
      Chunk chunk = Objects.requireNonNull(undecided.remove(ticket));
      if (earlier == FingerprintIndex.ABSENT) {
        newBytes += chunk.length();
      } else if (chunk.hint() != null) {
        long start = System.nanoTime();
        book.relearn(chunk.fingerprint(), chunk.hint());
        charge(start);
      }
    }

    /** Adds the time since {@code start}, less that of one reading of the clock. */
    private void charge(long start) {
      long stop = System.nanoTime();
      nanos += stop - start - (System.nanoTime() - stop);
    }

    Figures finish() {
      submitHeld(null);
      stream.flush();
      return new Figures(nanos / 1e9, newBytes, skippedBytes, index.statistics().deviceReads());
    }

    @Override
    public void close() {
      try (index) {
        stream.close();
      }
    }
  }
}
