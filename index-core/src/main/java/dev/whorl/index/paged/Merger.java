package dev.whorl.index.paged;

import dev.whorl.device.io.Pages;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.memtable.Memtable;
import dev.whorl.index.store.TableContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/**
 * The steps that write runs: one of a memtable's flush, or one of a merge. Each writes one segment,
 * without the entries that are dead.
 */
final class Merger {

  private static final int MAX_STEP_PAGES = 256;

  /** A flush sorts about so many entries at a time. */
  private static final int SORTED_AT_ONCE = 256;

  private final TableContext context;
  private final RunSet runs;
  private final Digests digests;
  private final Buffers buffers;
  private long[] hashes = new long[2 * SORTED_AT_ONCE];
  private long[] positions = new long[hashes.length];
  private int sorted;
  private final Memtable.Scratch scratch = new Memtable.Scratch();

  Merger(TableContext context, RunSet runs, Digests digests, Buffers buffers) {
    this.context = context;
    this.runs = runs;
    this.digests = digests;
    this.buffers = buffers;
  }

  /**
   * A segment is also the unit of the digests, so a small table has small ones; but not so small
   * that the buffer is often left part full.
   */
  static int stepPages(TableContext context, long pages) {
    return (int) Math.min(MAX_STEP_PAGES, Math.max(pages / 4, 3L * Buffers.maxPages(context)));
  }

  /**
   * Writes the next range of a frozen memtable, telling each hash, and returns whether that was the
   * last.
   */
  boolean flush(Memtable frozen, LongConsumer onHash) {
    Run output =
        Objects.requireNonNullElseGet(
            runs.flushing(), () -> Run.empty(frozen.start(), frozen.end()));
    long entries = Math.max(1, frozen.end() - frozen.start());
    long pages = Math.ceilDiv(entries, TablePage.ENTRIES);
    long from = output.toHash;
    long to =
        Run.stepEnd(
            from, pages - Math.unsignedMultiplyHigh(from << 16, pages), stepPages(context, pages));
    long width = TablePage.HASH_LIMIT / entries * SORTED_AT_ONCE;
    output =
        extend(
            output,
            to,
            pages,
            buffers.whole(),
            writer -> {
              for (long start = from; start < to; start += width) {
                sorted = 0;
                frozen.forEachBetween(
                    start, Math.min(to, start + width), scratch, this::insertSorted);
                for (int i = 0; i < sorted; i++) {
                  writer.add(hashes[i], positions[i]);
                  onHash.accept(hashes[i]);
                }
              }
            });
    List<Run> next = new ArrayList<>(runs.runs());
    if (output.isWhole()) {
      next.add(output);
    }
    runs.set(next, output.isWhole() ? null : output);
    return output.isWhole();
  }

  /** Entries come nearly in order, so few move. */
  private void insertSorted(long hash, long position) {
    if (context.dead().contains(position)) {
      return;
    }
    if (sorted == hashes.length) {
      hashes = Arrays.copyOf(hashes, 2 * sorted);
      positions = Arrays.copyOf(positions, 2 * sorted);
    }
    int at = sorted++;
    for (; at > 0 && hashes[at - 1] > hash; at--) {
      hashes[at] = hashes[at - 1];
      positions[at] = positions[at - 1];
    }
    hashes[at] = hash;
    positions[at] = position;
  }

  /** Moves a merge's boundary on by one segment. */
  void advance(Levels.Merge merge) {
    List<Run> all = runs.runs();
    List<Run> inputs = all.subList(merge.first(), merge.end());
    Run before =
        merge.begun()
            ? all.get(merge.first() - 1)
            : Run.empty(
                inputs.stream().mapToLong(run -> run.firstPosition).min().orElseThrow(),
                inputs.stream().mapToLong(run -> run.endPosition).max().orElseThrow());
    long left = inputs.stream().mapToLong(Run::pages).sum();
    long pages = left + before.pages();
    long to = Run.stepEnd(before.toHash, left, stepPages(context, pages));
    List<Pages> parts = buffers.divide(inputs);
    Run output =
        extend(
            before,
            to,
            pages,
            parts.getLast(),
            writer -> merge(inputs, parts, before.toHash, to, writer));

    List<Run> next = new ArrayList<>(all.subList(0, merge.first() - (merge.begun() ? 1 : 0)));
    next.add(output);
    for (Run input : inputs) {
      Run rest = input.consumedTo(to);
      input
          .segments
          .subList(0, input.segments.size() - (output.isWhole() ? 0 : rest.segments.size()))
          .forEach(digests::drop);
      if (!output.isWhole()) {
        next.add(rest);
      }
    }
    next.addAll(all.subList(merge.end(), all.size()));
    runs.set(next, runs.flushing());
    context.counts().add(Count.MERGES, output.isWhole() ? 1 : 0);
  }

  private void merge(
      List<Run> inputs, List<Pages> parts, long from, long to, SegmentWriter writer) {
    RunCursor[] cursors = new RunCursor[inputs.size()];
    Arrays.setAll(
        cursors, i -> new RunCursor(inputs.get(i), from, to, context.dead(), parts.get(i)));
    while (true) {
      RunCursor least = cursors[0];
      long second = TablePage.HASH_LIMIT - 1;
      for (int i = 1; i < cursors.length; i++) {
        second = Math.min(second, Math.max(least.hash, cursors[i].hash));
        least = cursors[i].hash < least.hash ? cursors[i] : least;
      }
      if (least.hash == TablePage.HASH_LIMIT) {
        return;
      }
      // The largest run mostly leads for several entries.
      for (; least.hash <= second; least.advance()) {
        writer.add(least.hash, least.position);
      }
    }
  }

  private Run extend(
      Run output, long to, long finalPages, Pages buffer, Consumer<SegmentWriter> entries) {
    RunFile file = runs.fileFor(output);
    long pagesBefore = file.pages;
    SegmentWriter writer = new SegmentWriter(file, buffer, digests.builderFor(output, finalPages));
    entries.accept(writer);
    Segment segment = writer.finish();
    context.counts().add(Count.TABLE_BYTES_WRITTEN, (file.pages - pagesBefore) * Pages.BYTES);
    return output.extendedTo(to, segment);
  }
}
