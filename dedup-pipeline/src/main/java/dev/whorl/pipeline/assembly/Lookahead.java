package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Place;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The recipe that is known but not yet planned, and which of its runs are cached. */
final class Lookahead {
  // What the objects take on the heap, until they are delivered. The end of a content also pays for
  // what its receiver knows of a file.
  private static final int RUN_BYTES = 352;
  private static final int END_BYTES = 768;
  private static final int STOCK_BYTES = 256;

  private final PagePool pool;
  private final Consumer<Stock> longStretches;
  private final Deque<Step> steps = new ArrayDeque<>();
  private final Map<Run, Run> runs = new HashMap<>();
  private final Map<Object, Stock> stocks = new HashMap<>();
  private long stepBytes;
  private long outputBytes;
  private long cachedBytes;

  /** Tells {@code longStretches} of each container that is needed for more than the cache takes. */
  Lookahead(PagePool pool, Consumer<Stock> longStretches) {
    this.pool = pool;
    this.longStretches = longStretches;
  }

  void add(Destination destination, byte[] entries, int length, Place place) {
    Stock container = stocks.computeIfAbsent(place.container(), Stock::new);
    Stock region =
        stocks.computeIfAbsent(new Place(place.container(), place.region(), 0), Stock::new);
    Run fresh = new Run(entries, length, place, container, region);
    Run run = Objects.requireNonNullElse(runs.putIfAbsent(fresh, fresh), fresh);
    int added = run.lastUse == null ? 1 : 0;
    count(fresh, added, added * fresh.cacheBytes());
    if (!container.wasLong && fresh.isInLongStretch()) {
      container.wasLong = true;
      longStretches.accept(container);
    }
    run.lastUse = new Step(destination, run);
    add(run.lastUse);
  }

  void end(Destination destination, @Nullable StorageException failure) {
    Step step = new Step(destination, null);
    step.failure = failure;
    add(step);
  }

  private void add(Step step) {
    steps.add(step);
    stepBytes += weight(step);
    outputBytes += step.length();
  }

  private static int weight(Step step) {
    return step.run == null ? END_BYTES : RUN_BYTES + step.run.entries.length;
  }

  /** The steps in order. A round removes those that it takes. */
  Deque<Step> steps() {
    return steps;
  }

  /** The heap that the recipe takes, with the rounds that are not yet delivered. */
  long heldBytes() {
    return stepBytes + (long) stocks.size() * STOCK_BYTES;
  }

  /** The length of what it stands for. */
  long outputBytes() {
    return outputBytes;
  }

  long cachedBytes() {
    return cachedBytes;
  }

  void delivered(List<Step> round) {
    for (Step step : round) {
      stepBytes -= weight(step);
      outputBytes -= step.length();
    }
  }

  /** Has a request fill the cache too. */
  void cache(Request request) {
    Run run = request.run;
    request.cache = pool.takeForCache(run.length);
    run.cached = true;
    cachedBytes += run.cacheBytes();
    count(run, 0, -run.cacheBytes());
  }

  /** Takes a run out of the cache. Its memory is free once no round uses it. */
  void evict(Run run) {
    if (run.cached) {
      Request request = Objects.requireNonNull(run.request);
      PagePool.Span copy = Objects.requireNonNull(request.cache);
      if (request.lastRound.hasEnded()) {
        copy.free();
      } else {
        request.lastRound.evicted.add(copy);
      }
      run.cached = false;
      cachedBytes -= run.cacheBytes();
      count(run, 0, run.cacheBytes());
    }
  }

  /** Forgets a run whose last use has been planned. */
  void retire(Run run) {
    evict(run);
    runs.remove(run);
    count(run, -1, -run.cacheBytes());
  }

  private void count(Run run, int more, long uncachedBytes) {
    count(run.container, more, uncachedBytes);
    count(run.region, more, uncachedBytes);
  }

  private void count(Stock stock, int more, long uncachedBytes) {
    stock.runs += more;
    stock.uncachedBytes += uncachedBytes;
    if (stock.runs == 0) {
      stocks.remove(stock.key);
    }
  }
}
