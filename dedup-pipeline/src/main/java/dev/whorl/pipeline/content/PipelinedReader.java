package dev.whorl.pipeline.content;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.parallel.Workers;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Future;

/**
 * The calling thread plans {@link Assembly assemblies} from the recipes and delivers them; workers
 * fill them in between. Memory is a window of assemblies and the cache of regions.
 */
final class PipelinedReader implements ContentReader {
  private final ChunkSource source;
  private final RegionCache cache;
  private final Workers workers;
  private final Deque<Future<Assembly>> inFlight = new ArrayDeque<>();
  private final Deque<Assembly> spare = new ArrayDeque<>();
  private Assembly planning;

  /** Set while a call runs and left set if it throws, so that no content goes on with a gap. */
  private boolean busy;

  private boolean closed;

  PipelinedReader(
      ChunkSource source, Containers containers, Catalog catalog, int threads, ReadBudget budget) {
    this.source = source;
    workers = new Workers("whorl-read", threads);
    cache = new RegionCache(containers, catalog, budget.bytes() / 2);
    planning = new Assembly(cache.fingerprints());
  }

  @Override
  public void read(Content content, Receiver receiver) {
    enter();
    Assembly.Delivery delivery = new Assembly.Delivery(receiver);
    ChunkCursor cursor = ChunkCursor.of(content, source);
    StorageException failure = null;
    while (true) {
      Chunk chunk = null;
      try {
        chunk = cursor.next();
      } catch (StorageException e) {
        failure = e;
      }
      if (!planning.hasRoomFor(chunk == null ? 0 : chunk.length())) {
        dispatch();
      }
      if (chunk == null) {
        break;
      }
      planning.add(delivery, chunk);
    }
    planning.end(delivery, failure);
    busy = false;
  }

  private void dispatch() {
    Assembly planned = planning;
    inFlight.add(workers.submit(() -> planned.fill(cache)));
    while (inFlight.size() >= workers.window()) {
      deliver();
    }
    planning = spare.isEmpty() ? new Assembly(cache.fingerprints()) : spare.pop();
  }

  private void deliver() {
    Assembly assembly = Workers.await(inFlight.remove());
    assembly.deliver();
    spare.push(assembly);
  }

  @Override
  public void flush() {
    enter();
    if (!planning.isEmpty()) {
      dispatch();
    }
    while (!inFlight.isEmpty()) {
      deliver();
    }
    busy = false;
  }

  private void enter() {
    if (closed || busy) {
      throw new IllegalStateException(
          closed ? "the reader is closed" : "the reader has failed, or a receiver called it");
    }
    busy = true;
  }

  @Override
  public void close() {
    closed = true;
    workers.close();
  }
}
