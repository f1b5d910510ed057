package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Place;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The recipe that is known but not yet planned, and which of its chunks are cached. */
final class Lookahead {
  // What the objects take on the heap, until they are delivered. The end of a content also pays for
  // what its destination knows of a file.
  private static final int CHUNK_BYTES = 352;
  private static final int END_BYTES = 768;
  private static final int STOCK_BYTES = 256;

  private final PagePool pool;
  private final Deque<Step> steps = new ArrayDeque<>();
  private final Map<Wanted, Wanted> chunks = new HashMap<>();
  private final Map<Object, Stock> stocks = new HashMap<>();
  private long stepBytes;
  private long cachedBytes;

  Lookahead(PagePool pool) {
    this.pool = pool;
  }

  void add(Destination destination, byte[] fingerprint, int length, Place place) {
    Stock container = stocks.computeIfAbsent(place.container(), Stock::new);
    Stock region =
        stocks.computeIfAbsent(new Place(place.container(), place.region(), 0), Stock::new);
    Wanted fresh = new Wanted(fingerprint, length, place, container, region);
    Wanted chunk = Objects.requireNonNullElse(chunks.putIfAbsent(fresh, fresh), fresh);
    int added = chunk.lastUse == null ? 1 : 0;
    count(fresh, added, added * fresh.cacheBytes());
    chunk.lastUse = new Step(destination, chunk);
    steps.add(chunk.lastUse);
    stepBytes += CHUNK_BYTES;
  }

  void end(Destination destination, @Nullable StorageException failure) {
    Step step = new Step(destination, null);
    step.failure = failure;
    steps.add(step);
    stepBytes += END_BYTES;
  }

  /** The steps in order. A round removes those that it takes. */
  Deque<Step> steps() {
    return steps;
  }

  /** The heap that the recipe takes, with the rounds that are not yet delivered. */
  long heldBytes() {
    return stepBytes + (long) stocks.size() * STOCK_BYTES;
  }

  long cachedBytes() {
    return cachedBytes;
  }

  void delivered(List<Step> round) {
    for (Step step : round) {
      stepBytes -= step.chunk == null ? END_BYTES : CHUNK_BYTES;
    }
  }

  /** Makes room for a chunk that is about to be read. */
  void cache(Wanted chunk) {
    chunk.cached = pool.takeForCache(chunk.length);
    cachedBytes += chunk.cacheBytes();
    count(chunk, 0, -chunk.cacheBytes());
  }

  void evict(Wanted chunk) {
    if (chunk.cached != null) {
      chunk.cached.free();
      chunk.cached = null;
      cachedBytes -= chunk.cacheBytes();
      count(chunk, 0, chunk.cacheBytes());
    }
  }

  /** Forgets a chunk whose last use has been planned. */
  void retire(Wanted chunk) {
    evict(chunk);
    chunks.remove(chunk);
    count(chunk, -1, -chunk.cacheBytes());
  }

  private void count(Wanted chunk, int more, long uncachedBytes) {
    count(chunk.container, more, uncachedBytes);
    count(chunk.region, more, uncachedBytes);
  }

  private void count(Stock stock, int more, long uncachedBytes) {
    stock.chunks += more;
    stock.uncachedBytes += uncachedBytes;
    if (stock.chunks == 0) {
      stocks.remove(stock.key);
    }
  }
}
