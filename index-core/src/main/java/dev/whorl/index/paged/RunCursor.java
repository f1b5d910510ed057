package dev.whorl.index.paged;

import dev.whorl.device.io.Pages;
import dev.whorl.index.log.DeadRecords;
import java.lang.foreign.MemorySegment;

/** Walks the live entries of a range of a run in order. */
final class RunCursor {
  /** The current entry; the hash is {@link TablePage#HASH_LIMIT} after the last. */
  long hash;

  long position;

  private final Run run;
  private final long to;
  private final DeadRecords dead;
  private final Pages buffer;
  private final MemorySegment bytes;
  private int segment;

  /** The segment's first page that has not been read. */
  private int nextPage;

  private int buffered;
  private int place;
  private long at;
  private long end;

  RunCursor(Run run, long from, long to, DeadRecords dead, Pages buffer) {
    this.run = run;
    this.to = Math.min(to, run.toHash);
    this.dead = dead;
    this.buffer = buffer;
    this.bytes = buffer.segment();
    long first = Math.max(from, run.fromHash);
    segment = first < this.to ? Math.max(0, run.indexOf(first)) : run.segments.size();
    nextPage =
        segment < run.segments.size() ? Math.max(0, run.segments.get(segment).pageOf(first)) : 0;
    do {
      advance();
    } while (hash < first);
  }

  void advance() {
    do {
      if ((at == end && !turnPage()) || (hash = TablePage.hash(bytes, at)) >= to) {
        hash = TablePage.HASH_LIMIT;
        return;
      }
      position = TablePage.position(bytes, at);
      at += TablePage.ENTRY_BYTES;
    } while (dead.contains(position));
  }

  private boolean turnPage() {
    while (at == end) {
      if (++place >= buffered && !read()) {
        return false;
      }
      at = (long) place * Pages.BYTES;
      end = at + (long) TablePage.count(bytes, at) * TablePage.ENTRY_BYTES;
    }
    return true;
  }

  private boolean read() {
    for (; segment < run.segments.size(); segment++, nextPage = 0) {
      Segment current = run.segments.get(segment);
      int endPage = current.pageOf(to - 1) + 1;
      if (nextPage < endPage) {
        buffered = current.read(nextPage, endPage, buffer);
        nextPage += buffered;
        place = 0;
        return true;
      }
      if (endPage < current.pages()) {
        break;
      }
    }
    return false;
  }
}
