package dev.whorl.index.paged;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The entries of a stretch of the log, sorted by hash. Immutable.
 *
 * <p>A merge moves a boundary through the hashes. Its output answers below the boundary and its
 * inputs from there on, so each step of it leaves a whole table, which a checkpoint may name.
 *
 * <pre>
 * output  | 0 ........ toHash |
 * inputs                      | fromHash ........ 2^48 |
 * </pre>
 */
final class Run {
  final List<Segment> segments;
  final long fromHash;
  final long toHash;

  /** All entries have positions from the first up to the end. */
  final long firstPosition;

  final long endPosition;

  private final long[] starts;

  Run(List<Segment> segments, long fromHash, long toHash, long firstPosition, long endPosition) {
    this.segments = List.copyOf(segments);
    this.fromHash = fromHash;
    this.toHash = toHash;
    this.firstPosition = firstPosition;
    this.endPosition = endPosition;
    this.starts = new long[segments.size()];
    Arrays.setAll(starts, i -> this.segments.get(i).fences[0]);
  }

  /** An output that has not begun. */
  static Run empty(long firstPosition, long endPosition) {
    return new Run(List.of(), 0, 0, firstPosition, endPosition);
  }

  /** Whether this is neither the input nor the output of a merge. */
  boolean isWhole() {
    return fromHash == 0 && toHash == TablePage.HASH_LIMIT;
  }

  /** The only segment that may hold a hash, if this run answers for it. */
  @Nullable Segment segmentOf(long hash) {
    int index = hash >= fromHash && hash < toHash ? indexOf(hash) : -1;
    return index < 0 ? null : segments.get(index);
  }

  /** The last segment that begins at or before a hash, or -1. */
  int indexOf(long hash) {
    return Sorting.floor(starts, hash);
  }

  /** The pages that hold the hashes from this one on. */
  long pagesFrom(long hash) {
    int first = indexOf(Math.max(hash, fromHash));
    long pages = first < 0 ? 0 : -segments.get(first).pageOf(Math.max(hash, fromHash));
    for (int i = Math.max(0, first); i < segments.size(); i++) {
      pages += segments.get(i).pages();
    }
    return pages;
  }

  long pages() {
    return pagesFrom(0);
  }

  /** This output after a step, which may have found no live entry. */
  Run extendedTo(long boundary, @Nullable Segment written) {
    List<Segment> all = new ArrayList<>(segments);
    if (written != null) {
      all.add(written);
    }
    return new Run(all, fromHash, boundary, firstPosition, endPosition);
  }

  /** This input after a step. */
  Run consumedTo(long boundary) {
    return new Run(
        segments.subList(Math.max(0, indexOf(boundary)), segments.size()),
        boundary,
        toHash,
        firstPosition,
        endPosition);
  }

  /**
   * Where a step that begins at one hash should end, to take about so many of the pages that are
   * left.
   */
  static long stepEnd(long from, long pagesLeft, int stepPages) {
    return pagesLeft <= stepPages * 3L / 2
        ? TablePage.HASH_LIMIT
        : from + Math.max(1, (TablePage.HASH_LIMIT - from) / pagesLeft * stepPages);
  }
}
