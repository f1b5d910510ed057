package dev.whorl.index.paged;

import dev.whorl.device.io.Pages;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

/**
 * Buffers for the reads of lookups. Nobody waits for one: a caller who finds none free gets a new
 * one, which is small once the budget's share is spent.
 */
final class Workspaces implements AutoCloseable {
  static final int SMALL_PAGES = 2;

  private static final int MEDIUM_PAGES = 32;

  private final Arena arena = Arena.ofShared();
  private final PagedStore store;
  private final TableContext context;
  private final int sharePages;
  private final AtomicReference<Resolver[]> all = new AtomicReference<>(new Resolver[0]);
  private final AtomicInteger allocatedPages = new AtomicInteger();

  Workspaces(PagedStore store, TableContext context) {
    this.store = store;
    this.context = context;
    this.sharePages = sharePages(store, context.memoryBytes());
  }

  static int sharePages(PagedStore store, long memoryBytes) {
    return Math.clamp(memoryBytes / 8 / Pages.BYTES, 4 * SMALL_PAGES, store.maxLookupPages());
  }

  int sharePages() {
    return sharePages;
  }

  /** The size of the first large buffer. The rest of the share is for other callers. */
  int largestPages() {
    return sharePages - Math.max(SMALL_PAGES, sharePages / 8);
  }

  long memoryBytes() {
    return (long) allocatedPages.get() * Pages.BYTES;
  }

  /** A resolver for one small read at a time, or for {@code large} ones. The caller releases it. */
  Resolver take(boolean large) {
    boolean smallLog =
        sharePages >= 8 * MEDIUM_PAGES && context.log().tail().writtenBlocks() < 8 * MEDIUM_PAGES;
    int wanted = !large ? SMALL_PAGES : smallLog ? MEDIUM_PAGES : largestPages();
    while (true) {
      Resolver best = null;
      for (Resolver resolver : all.get()) {
        if (resolver.isFree()
            && (best == null
                || Math.abs(resolver.pages() - wanted) < Math.abs(best.pages() - wanted))) {
          best = resolver;
        }
      }
      int onOffer =
          Math.min(
              wanted,
              Math.max(sharePages - allocatedPages.get(), Math.min(MEDIUM_PAGES, largestPages())));
      if (best == null || best.pages() <= onOffer / 2) {
        return add(onOffer);
      }
      if (best.tryTake()) {
        return best;
      }
    }
  }

  private Resolver add(int pages) {
    allocatedPages.addAndGet(pages);
    Resolver fresh = new Resolver(store, context, Pages.allocate(arena, pages));
    all.updateAndGet(
        known -> {
          Resolver[] more = Arrays.copyOf(known, known.length + 1);
          more[known.length] = fresh;
          return more;
        });
    return fresh;
  }

  @Override
  public void close() {
    arena.close();
  }
}
