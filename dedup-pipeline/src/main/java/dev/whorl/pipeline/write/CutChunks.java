package dev.whorl.pipeline.write;

import dev.whorl.pipeline.chunk.HintCounts;
import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.content.Content;

/** Chunks of a {@link Block} in order, each with its entry for a recipe. */
final class CutChunks {
  final byte[] entries;
  final int[] starts;
  final int[] ends;
  final byte[] hintsTried;
  final boolean[] hinted;
  final boolean[] foreseen;
  int count;

  CutChunks(int capacity) {
    entries = new byte[capacity * Content.ENTRY_BYTES];
    starts = new int[capacity];
    ends = new int[capacity];
    hintsTried = new byte[capacity];
    hinted = new boolean[capacity];
    foreseen = new boolean[capacity];
  }

  /** Adds the chunk that begins at {@code start}, and returns where it ends. */
  int cut(RapidCdc cutter, byte[] bytes, int start, int end) {
    int cut = cutter.next(bytes, start, end, entries, count * Content.ENTRY_BYTES);
    Content.setLength(entries, count * Content.ENTRY_BYTES, cut - start);
    starts[count] = start;
    ends[count] = cut;
    hintsTried[count] = (byte) cutter.tried();
    foreseen[count] = cutter.foreseen();
    hinted[count++] = cutter.taken();
    return cut;
  }

  /** What hints did for the chunks from one on. */
  HintCounts hintCounts(int first) {
    long tried = 0;
    long taken = 0;
    long skippedBytes = 0;
    for (int i = first; i < count; i++) {
      tried += hintsTried[i];
      taken += hinted[i] ? 1 : 0;
      skippedBytes += hinted[i] ? ends[i] - starts[i] : 0;
    }
    return new HintCounts(tried, taken, skippedBytes);
  }
}
