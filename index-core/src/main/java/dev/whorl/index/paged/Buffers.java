package dev.whorl.index.paged;

import dev.whorl.device.io.Pages;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The buffer of background work, which is taken when it is first needed. On a disk each pass
 * through it costs a seek, so a step uses all of it.
 */
final class Buffers implements AutoCloseable {
  private static final int SMALL_PAGES = 16;

  private final Arena arena = Arena.ofShared();
  private final TableContext context;
  private final int maxPages;
  private final AtomicLong memoryBytes = new AtomicLong();
  private @Nullable Pages pages;

  Buffers(TableContext context) {
    this.context = context;
    this.maxPages = maxPages(context);
  }

  /** An eighth of a small budget, and a thirty-second of a large one. */
  static int maxPages(TableContext context) {
    return maxPages(context.memoryBytes());
  }

  static int maxPages(long memoryBytes) {
    long budgetPages = memoryBytes / Pages.BYTES;
    return Math.clamp(
        Math.max(Math.min(budgetPages / 8, 128), budgetPages / 32), Levels.MAX_INPUTS + 2, 512);
  }

  /** A small index gets a small buffer first. */
  Pages whole() {
    int wanted =
        maxPages >= 8 * SMALL_PAGES && context.log().count() < 1 << 16 ? SMALL_PAGES : maxPages;
    Pages known = pages;
    if (known == null || known.count() < wanted) {
      known = Pages.allocate(arena, wanted);
      pages = known;
      memoryBytes.addAndGet(known.segment().byteSize());
    }
    return known;
  }

  /**
   * A part for each input of a merge, and then one for the output. Parts that go with the root of
   * the pages that pass through them need the fewest passes.
   */
  List<Pages> divide(List<Run> inputs) {
    Pages all = whole();
    double total =
        Math.sqrt(1.0 + (double) inputs.stream().mapToLong(Run::pages).sum())
            + inputs.stream().mapToDouble(run -> Math.sqrt((double) run.pages())).sum();
    int spare = all.count() - inputs.size() - 1;
    List<Pages> parts = new ArrayList<>();
    int first = 0;
    for (Run input : inputs) {
      parts.add(all.slice(first, 1 + (int) (spare * Math.sqrt((double) input.pages()) / total)));
      first += parts.getLast().count();
    }
    parts.add(all.slice(first, all.count() - first));
    return parts;
  }

  long memoryBytes() {
    return memoryBytes.get();
  }

  @Override
  public void close() {
    arena.close();
  }
}
