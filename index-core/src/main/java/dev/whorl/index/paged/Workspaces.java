package dev.whorl.index.paged;

import dev.whorl.device.io.Pages;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.lookup.Probe;
import dev.whorl.index.store.TableContext;
import java.util.ArrayDeque;
import java.util.concurrent.Semaphore;
import java.util.function.Function;

/**
 * Shares out the I/O buffer: all of it to a caller with exclusive access, or a slice each to
 * readers that run side by side.
 */
final class Workspaces {
  private static final int MAX_READERS = 16;
  private static final int MIN_READER_PAGES = 128;

  /** What one caller needs for lookups on the device. */
  record Workspace(Resolver resolver, Batch batch, Probe probe) {}

  private final Function<Pages, Workspace> factory;
  private final Pages buffer;
  private final Workspace exclusive;
  private final int readers;
  private final Semaphore permits;
  private final ArrayDeque<Workspace> idle = new ArrayDeque<>(MAX_READERS + 1);
  private int made;

  Workspaces(TableContext context, PageFile file, Tiers tiers, Pages buffer, Counts counts) {
    this.factory =
        pages ->
            new Workspace(
                new Resolver(context, file, tiers, pages, counts), new Batch(), new Probe());
    this.buffer = buffer;
    this.exclusive = factory.apply(buffer);
    this.readers = Math.clamp(buffer.count() / MIN_READER_PAGES, 2, MAX_READERS);
    this.permits = new Semaphore(readers);
  }

  Workspace exclusive() {
    return exclusive;
  }

  int bufferPages() {
    return buffer.count();
  }

  /** Waits for a reader's workspace. */
  Workspace take() {
    permits.acquireUninterruptibly();
    synchronized (idle) {
      int pages = buffer.count() / readers;
      return idle.isEmpty()
          ? factory.apply(buffer.slice(made++ * pages, pages))
          : idle.removeFirst();
    }
  }

  void give(Workspace workspace) {
    synchronized (idle) {
      idle.addFirst(workspace);
    }
    permits.release();
  }
}
