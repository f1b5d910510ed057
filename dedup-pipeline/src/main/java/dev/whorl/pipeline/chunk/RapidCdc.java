package dev.whorl.pipeline.chunk;

import dev.whorl.pipeline.Hints;

/**
 * Cuts and hashes chunks in order, as in Ni and Jiang, "RapidCDC: Leveraging Duplicate Locality to
 * Accelerate Chunking in CDC-based Deduplication". After a known chunk it tries the sizes that
 * followed that before, and scans only if none is accepted. One thread at a time may use it.
 *
 * <p>FF+RWT+FPT cuts exactly where a scan would: a known chunk was scanned when it was first
 * stored, so it has no boundary inside, and the window test shows one at its end.
 */
public final class RapidCdc {
  /** What is known of chunks. It answers at once. */
  @FunctionalInterface
  public interface Memory {
    long UNKNOWN = -1;
    Memory BLANK = (_, _) -> UNKNOWN;

    /** The {@link SizeList} of a chunk that was stored before; else {@link #UNKNOWN}. */
    long sizesAfter(byte[] fingerprint, int at);
  }

  /** As {@link Fingerprints#compute}. */
  @FunctionalInterface
  public interface Hash {
    void compute(byte[] bytes, int offset, int length, byte[] into, int at);
  }

  private static final int NO_CUT = -1;

  private final Chunker chunker;
  private final Hints test;
  private final Hash hash;
  private final Memory memory;

  /** The list of the chunk that was hashed last. */
  private long sizes = Memory.UNKNOWN;

  private int tried;
  private boolean taken;
  private boolean foreseen;

  public RapidCdc(Chunker chunker, Hints test, Hash hash, Memory memory) {
    this.chunker = chunker;
    this.test = test;
    this.hash = hash;
    this.memory = test == Hints.OFF ? Memory.BLANK : memory;
  }

  /** Whether a test gives the cuts of a scan, whatever hints it has. */
  public static boolean isExact(Hints test) {
    return test == Hints.OFF || test == Hints.FF_RWT_FPT;
  }

  /** The next chunk does not follow the last one. */
  public void jump() {
    sizes = Memory.UNKNOWN;
  }

  /** As {@link Chunker#cut}, and puts the chunk's fingerprint into an array. */
  public int next(byte[] bytes, int start, int end, byte[] fingerprint, int at) {
    long before = sizes;
    int cut = find(bytes, start, end, fingerprint, at);
    foreseen =
        taken
            || (before != Memory.UNKNOWN
                && SizeList.serves(
                    before, SizeList.hint(chunker, bytes, start, cut - start), test));
    return cut;
  }

  private int find(byte[] bytes, int start, int end, byte[] fingerprint, int at) {
    long hints = sizes == Memory.UNKNOWN || !needsScan(end - start) ? SizeList.EMPTY : sizes;
    int hashedTo = NO_CUT;
    tried = 0;
    taken = false;
    while (tried < SizeList.LENGTH && SizeList.get(hints, tried) != SizeList.NO_HINT) {
      int hint = SizeList.get(hints, tried++);
      int cut = start + SizeList.size(hint);
      if (cut != hashedTo && passes(hint, bytes, start, end)) {
        identify(bytes, start, cut, fingerprint, at);
        hashedTo = cut;
        if (test != Hints.FF_RWT_FPT || sizes != Memory.UNKNOWN) {
          taken = true;
          return cut;
        }
      }
    }
    int cut = chunker.cut(bytes, start, end);
    if (cut != hashedTo) {
      identify(bytes, start, cut, fingerprint, at);
    }
    return cut;
  }

  private boolean needsScan(int length) {
    return length > chunker.minBytes();
  }

  private boolean passes(int hint, byte[] bytes, int start, int end) {
    int size = SizeList.size(hint);
    return size >= chunker.minBytes()
        && size <= Math.min(end - start, chunker.maxBytes())
        && switch (test) {
          case OFF -> false;
          case FF -> true;
          case FF_MT -> bytes[start + size - 1] == SizeList.marker(hint);
          case FF_RWT, FF_RWT_FPT -> chunker.endsAt(bytes, start, start + size, end);
        };
  }

  private void identify(byte[] bytes, int start, int cut, byte[] fingerprint, int at) {
    hash.compute(bytes, start, cut - start, fingerprint, at);
    sizes = memory.sizesAfter(fingerprint, at);
  }

  /** How many hints were tried for the last chunk. */
  public int tried() {
    return tried;
  }

  /** Whether one of them was taken. */
  public boolean taken() {
    return taken;
  }

  /** Whether the list of the chunk before has nothing to learn from the last one. */
  public boolean foreseen() {
    return foreseen;
  }
}
