package dev.whorl.pipeline.write;

import dev.whorl.pipeline.chunk.Chunker;
import dev.whorl.pipeline.chunk.HintCounts;
import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.tar.TarSplitter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * A buffer of file data, which one worker cuts and hashes. It holds <em>pieces</em>, which no chunk
 * crosses: whole small files, the bodies of a tar with gaps between them, and at either end maybe a
 * part of one that spans blocks.
 *
 * <p>Where such a piece's first cut in this block lies depends on its last cut in the block before.
 * Rather than wait for that, the worker starts from a guess. Cuts depend only on the bytes since
 * the cut before, so once a true cut meets a guessed one, which takes a chunk or two, all later
 * guesses are true. The chunks up to there are the <em>mended</em> ones.
 *
 * <pre>
 *  0                    headroom                                    end
 *  | the last bytes of  | piece 0        | piece 1 | ... | piece n  |
 *  | the block before   |
 * </pre>
 */
public final class Block implements TarSplitter.Bodies {
  public static final int DATA_BYTES = 1 << 20;

  private static final int MAX_FILES = 512;

  /** A file ends with an empty piece if it is a tar. */
  private static final int MAX_PIECES =
      2 * MAX_FILES + DATA_BYTES / TarSplitter.LEAST_MEMBER_BYTES + 2;

  /** Takes what a block was cut into, in order. */
  interface Visitor {
    /** Takes a chunk, its entry for a recipe, and {@link RapidCdc#foreseen}. */
    void chunk(byte[] entries, int at, byte[] bytes, int offset, int length, boolean foreseen);

    /** The chunks since the last call were all of a file. */
    void endOfFile();
  }

  private final Chunker chunker;
  private final RapidCdc cutter;
  private final int headroom;
  private final byte[] bytes;
  private final int[] pieceStarts = new int[MAX_PIECES];
  private final int[] pieceEnds = new int[MAX_PIECES];

  /** For each file that ends here, how many pieces lie before its end. */
  private final int[] fileEnds = new int[MAX_FILES];

  private final CutChunks chunks;
  private final CutChunks mended;

  /** The first of the chunks that is true. It follows the mended ones. */
  private int firstTrue;

  private int end;
  private int pieces;
  private int files;
  private boolean lastIsOpen;

  /** How many bytes at the end of the block before belong to this one's first chunk. */
  private @Nullable Future<Integer> carriedIn;

  private int guessedCarry;
  private CompletableFuture<Integer> carriedOut = new CompletableFuture<>();

  Block(Chunker chunker, RapidCdc cutter) {
    this.chunker = chunker;
    this.cutter = cutter;
    headroom = chunker.maxBytes();
    bytes = new byte[headroom + DATA_BYTES];
    mended = new CutChunks(bytes.length / chunker.minBytes() + 1);
    chunks = new CutChunks(bytes.length / chunker.minBytes() + MAX_PIECES);
    end = headroom;
  }

  /** Makes it empty. */
  void clear() {
    end = headroom;
    pieces = 0;
    files = 0;
    lastIsOpen = false;
    carriedIn = null;
    carriedOut = new CompletableFuture<>();
  }

  /**
   * Goes on with the piece that is open in {@code before}, if one is.
   *
   * @param guess what a recent block carried over. In a run of zeros, where a wrong guess never
   *     meets the truth, every block carries as much.
   */
  void continueFrom(Block before, int guess) {
    if (before.lastIsOpen) {
      System.arraycopy(before.bytes, before.end - headroom, bytes, 0, headroom);
      int begun = before.end - before.pieceStarts[before.pieces - 1];
      carriedIn = begun < headroom ? CompletableFuture.completedFuture(begun) : before.carriedOut;
      guessedCarry = guess;
      begin(headroom);
    }
  }

  /** What a block that has been processed carries over to the next. */
  int carry() {
    return carriedOut.resultNow();
  }

  boolean isFull() {
    return end == bytes.length;
  }

  /** Whether a file may begin here, with enough of it in sight to tell a tar. */
  boolean takesFile() {
    return files < MAX_FILES && bytes.length - end >= TarSplitter.PROBE_BYTES;
  }

  /** Reads once, and returns the count, which is negative at the end of the source. */
  int fill(Intake.Source source) throws IOException {
    int count = source.read(bytes, end, bytes.length - end);
    end += Math.max(count, 0);
    return count;
  }

  /** Takes as much of a buffer as fits, and returns the count. */
  int fill(ByteBuffer source) {
    int count = Math.min(source.remaining(), bytes.length - end);
    source.get(bytes, end, count);
    end += count;
    return count;
  }

  byte[] bytes() {
    return bytes;
  }

  /** Where the bytes that were read end. */
  int position() {
    return end;
  }

  @Override
  public void begin(int position) {
    pieceStarts[pieces++] = position;
    lastIsOpen = true;
  }

  @Override
  public void end(int position) {
    pieceEnds[pieces - 1] = position;
    lastIsOpen = false;
  }

  void endFile() {
    fileEnds[files++] = pieces;
  }

  /** Cuts and hashes. It may wait until the block before has been cut. */
  Block process() {
    try {
      cut();
      return this;
    } catch (RuntimeException | Error e) {
      carriedOut.completeExceptionally(e);
      throw e;
    }
  }

  private void cut() {
    chunks.count = 0;
    mended.count = 0;
    firstTrue = 0;
    cutter.jump();
    Future<Integer> guessed = carriedIn == null || carriedIn.isDone() ? null : carriedIn;
    int stop = pieces == 0 ? end : cutPiece(0, guessed != null ? guessStart() : trueStart());
    int firstStop = stop;
    int guesses = chunks.count;
    for (int piece = 1; piece < pieces; piece++) {
      stop = cutPiece(piece, pieceStarts[piece]);
    }
    if (guessed != null && pieces == 1) {
      stop = mend(guesses, firstStop);
    }
    carriedOut.complete(lastIsOpen ? end - stop : 0);
    if (guessed != null && pieces > 1) {
      mend(guesses, firstStop);
    }
  }

  private int trueStart() {
    return carriedIn == null ? pieceStarts[0] : headroom - Workers.await(carriedIn);
  }

  /** The first chunk after a guess is seldom true, so it is not worth hashing. */
  private int guessStart() {
    int at = headroom - guessedCarry;
    return canCut(0, at) ? chunker.cut(bytes, at, endOf(0)) : at;
  }

  private int cutPiece(int piece, int start) {
    int at = start;
    while (canCut(piece, at)) {
      at = chunks.cut(cutter, bytes, at, endOf(piece));
    }
    return at;
  }

  /** Cuts the first piece from its true start up to a guess, and returns where its cuts stop. */
  private int mend(int guesses, int guessedStop) {
    int at = trueStart();
    cutter.jump();
    while (true) {
      while (firstTrue < guesses && chunks.starts[firstTrue] < at) {
        firstTrue++;
      }
      if (firstTrue < guesses && chunks.starts[firstTrue] == at) {
        return guessedStop;
      }
      if (!canCut(0, at)) {
        firstTrue = guesses;
        return at;
      }
      at = mended.cut(cutter, bytes, at, endOf(0));
    }
  }

  private boolean isOpen(int piece) {
    return lastIsOpen && piece == pieces - 1;
  }

  private int endOf(int piece) {
    return isOpen(piece) ? end : pieceEnds[piece];
  }

  /** In a piece that goes on, a cut is certain only with the longest chunk in sight. */
  private boolean canCut(int piece, int at) {
    return endOf(piece) - at >= (isOpen(piece) ? headroom : 1);
  }

  HintCounts hintCounts() {
    return mended.hintCounts(0).plus(chunks.hintCounts(firstTrue));
  }

  void visit(Visitor visitor) {
    for (int i = 0; i < mended.count; i++) {
      visit(visitor, mended, i);
    }
    int next = firstTrue;
    for (int file = 0; file < files; file++) {
      int fileEnd = fileEnds[file] == 0 ? 0 : pieceEnds[fileEnds[file] - 1];
      for (; next < chunks.count && chunks.ends[next] <= fileEnd; next++) {
        visit(visitor, chunks, next);
      }
      visitor.endOfFile();
    }
    for (; next < chunks.count; next++) {
      visit(visitor, chunks, next);
    }
  }

  private void visit(Visitor visitor, CutChunks list, int index) {
    int start = list.starts[index];
    visitor.chunk(
        list.entries,
        index * Content.ENTRY_BYTES,
        bytes,
        start,
        list.ends[index] - start,
        list.foreseen[index]);
  }
}
