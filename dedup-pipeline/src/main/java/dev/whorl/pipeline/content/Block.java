package dev.whorl.pipeline.content;

import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.parallel.Workers;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * A buffer of file data, which one worker cuts and hashes. It holds <em>pieces</em>: whole small
 * files, and at either end maybe a part of a file that spans blocks.
 *
 * <p>Where such a file's first cut in this block lies depends on its last cut in the block before.
 * Rather than wait for that, the worker cuts from the block's start as a guess. Cuts depend only on
 * the bytes since the cut before, so once a true cut meets a guessed one, which takes a few chunks,
 * all later guesses are true. Nothing is hashed on a guess.
 *
 * <pre>
 *  0                    headroom                                    end
 *  | the last bytes of  | piece 0        | piece 1 | ... | piece n  |
 *  | the block before   |
 * </pre>
 */
final class Block {
  static final int DATA_BYTES = 512 << 10;

  private static final int MAX_PIECES = 512;

  /** Takes what a block was cut into, in order. */
  interface Visitor {
    /** Takes a chunk, and its entry for a recipe. */
    void chunk(byte[] entries, int at, byte[] bytes, int offset, int length);

    /** The chunks since the last call were all of a file. */
    void endOfFile();
  }

  private final FastCdc chunker;
  private final Fingerprints fingerprints;
  private final int headroom;
  private final byte[] bytes;
  private final int[] fileEnds = new int[MAX_PIECES];
  private final int[] guesses;
  private final int[] cuts;
  private final byte[] entries;
  private int end;
  private int files;
  private int firstStart;
  private int chunks;

  /** How many bytes at the end of the block before belong to this one's first chunk. */
  private @Nullable Future<Integer> carriedIn;

  private CompletableFuture<Integer> carriedOut = new CompletableFuture<>();

  Block(FastCdc chunker, Fingerprints fingerprints) {
    this.fingerprints = fingerprints;
    this.chunker = chunker;
    headroom = chunker.maxBytes();
    bytes = new byte[headroom + DATA_BYTES];
    guesses = new int[bytes.length / chunker.minBytes() + 2];
    cuts = new int[guesses.length + MAX_PIECES];
    entries = new byte[cuts.length * Content.ENTRY_BYTES];
    end = headroom;
  }

  /** Makes it empty. */
  void clear() {
    end = headroom;
    files = 0;
    carriedIn = null;
    carriedOut = new CompletableFuture<>();
  }

  /** Goes on with the file that filled {@code before}. */
  void continueFrom(Block before) {
    System.arraycopy(before.bytes, before.end - headroom, bytes, 0, headroom);
    carriedIn = before.carriedOut;
  }

  boolean isFull() {
    return end == bytes.length || files == MAX_PIECES;
  }

  /** Reads once, and returns the count, which is negative at the end of the source. */
  int fill(PipelinedWriter.Source source) throws IOException {
    int count = source.read(bytes, end, bytes.length - end);
    end += Math.max(count, 0);
    return count;
  }

  void endFile() {
    fileEnds[files++] = end;
  }

  /** Cuts and hashes. It may wait until the block before has been cut. */
  Block process() {
    try {
      cut();
    } catch (RuntimeException | Error e) {
      carriedOut.completeExceptionally(e);
      throw e;
    }
    int start = firstStart;
    for (int i = 0; i < chunks; i++) {
      fingerprints.compute(bytes, start, cuts[i] - start, entries, i * Content.ENTRY_BYTES);
      Content.setLength(entries, i * Content.ENTRY_BYTES, cuts[i] - start);
      start = cuts[i];
    }
    return this;
  }

  private void cut() {
    int guessed = 0;
    firstStart = headroom;
    if (carriedIn != null) {
      if (!carriedIn.isDone()) {
        guessed = guess();
      }
      firstStart -= Workers.await(carriedIn);
    }
    chunks = 0;
    int at = firstStart;
    for (int piece = 0; piece <= files; piece++) {
      int next = 0;
      while (canCut(piece, at)) {
        while (next < guessed && guesses[next] < at) {
          next++;
        }
        at =
            next + 1 < guessed && guesses[next] == at
                ? guesses[next + 1]
                : chunker.cut(bytes, at, endOf(piece));
        cuts[chunks++] = at;
      }
      guessed = 0;
    }
    carriedOut.complete(end - at);
  }

  /** Cuts the first piece as if a chunk began with it. */
  private int guess() {
    int count = 0;
    int at = headroom;
    guesses[count++] = at;
    while (canCut(0, at)) {
      at = chunker.cut(bytes, at, endOf(0));
      guesses[count++] = at;
    }
    return count;
  }

  private int endOf(int piece) {
    return piece < files ? fileEnds[piece] : end;
  }

  /** In a file that goes on, a cut is certain only with the longest chunk in sight. */
  private boolean canCut(int piece, int at) {
    return endOf(piece) - at >= (piece < files ? 1 : headroom);
  }

  void visit(Visitor visitor) {
    int start = firstStart;
    int chunk = 0;
    for (int piece = 0; piece <= files; piece++) {
      for (; chunk < chunks && cuts[chunk] <= endOf(piece); chunk++) {
        visitor.chunk(entries, chunk * Content.ENTRY_BYTES, bytes, start, cuts[chunk] - start);
        start = cuts[chunk];
      }
      if (piece < files) {
        visitor.endOfFile();
      }
    }
  }
}
