package dev.whorl.index.paged;

import dev.whorl.device.io.Pages;
import dev.whorl.index.store.TableContext;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides which segments have a {@link Digest}. Small runs come first, since every lookup visits
 * one page of each run. A digest that did not come with its segment is read once lookups have read
 * pages for as long as that takes.
 */
final class Digests {
  private final TableContext context;
  private final Digest.Builder builder;
  private final AtomicLong credit = new AtomicLong();
  private volatile long price = Long.MAX_VALUE;
  private volatile long memoryBytes;
  private volatile boolean used;
  private long allowanceBytes;
  private boolean allFit;

  Digests(TableContext context) {
    this.context = context;
    this.builder = new Digest.Builder(context.log().layout());
  }

  long memoryBytes() {
    return memoryBytes;
  }

  /**
   * Whether there is room for a digest of every segment, so that one more run costs lookups no
   * read.
   */
  boolean allFit() {
    return allFit;
  }

  /** Tells that lookups have read pages. Any thread may call this. */
  void notePageReads(int reads) {
    used = true;
    if (credit.addAndGet(reads) >= price) {
      context.background().wake();
    }
  }

  /** The builder for a new segment of a run that will have so many pages, if that will fit. */
  Digest.@Nullable Builder builderFor(Run run, long pages) {
    used = true;
    builder.begin(run);
    return shapeOf(run).bytes(pages) <= allowanceBytes ? builder : null;
  }

  /**
   * Drops the digests that do not fit, and returns the first segment that lacks one and has room
   * for it.
   */
  @Nullable Segment fit(List<Run> runs, long bytes) {
    allowanceBytes = bytes;
    Segment lacking = null;
    long left = bytes;
    long held = 0;
    for (Run run : runs.reversed()) {
      Digest.Shape shape = shapeOf(run);
      for (Segment segment : run.segments) {
        left -= shape.bytes(segment.pages());
        Digest digest = segment.digest;
        if (left < 0) {
          drop(segment);
        } else if (digest != null) {
          held += digest.memoryBytes();
        } else if (lacking == null) {
          lacking = segment;
        }
      }
    }
    memoryBytes = held;
    allFit = left >= 0;
    price =
        lacking == null
            ? Long.MAX_VALUE
            : 1 + lacking.pages() / context.devices().table().pagesPerLatency();
    if (lacking == null) {
      credit.set(0);
    }
    return lacking;
  }

  /** Reads one digest if that is due, and returns whether it was. */
  boolean load(List<Run> runs, boolean idle, Supplier<Pages> buffers) {
    boolean due = price != Long.MAX_VALUE && (credit.get() >= price || (idle && used));
    Segment segment = due ? fit(runs, allowanceBytes) : null;
    if (segment == null) {
      return false;
    }
    builder.begin(
        runs.stream().filter(run -> run.segments.contains(segment)).findFirst().orElseThrow());
    Pages buffer = buffers.get();
    for (int page = 0; page < segment.pages(); ) {
      int count = segment.read(page, segment.pages(), buffer);
      for (int i = 0; i < count; i++, page++) {
        builder.add(buffer.segment(), (long) i * Pages.BYTES);
      }
    }
    segment.digest = builder.build();
    credit.updateAndGet(reads -> Math.max(0, reads - price));
    return true;
  }

  void drop(Segment segment) {
    Digest digest = segment.digest;
    if (digest != null) {
      segment.digest = null;
      context.background().retire(digest::close);
    }
  }

  private Digest.Shape shapeOf(Run run) {
    return Digest.Shape.of(run, context.log().layout());
  }
}
