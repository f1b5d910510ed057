package dev.whorl.pipeline.assembly;

import dev.whorl.pipeline.chunk.FastCdc;
import java.util.ArrayList;
import java.util.List;

/**
 * Cuts rounds from the recipe ahead. Where the paper charges a whole container, this charges the
 * chunks that later rounds want of it. Where those leave less than the least area, the cache keeps
 * the ones that are wanted soonest, which is Belady's rule.
 */
final class Planner {
  /** One is filled while the one before it is delivered. */
  private static final int AREAS = 2;

  private static final int MOST_AREA_BYTES = 1 << 30;

  private final Lookahead ahead;
  private final PagePool pool;
  private final long leastAreaBytes;
  private long pass;

  Planner(Lookahead ahead, PagePool pool) {
    this.ahead = ahead;
    this.pool = pool;
    leastAreaBytes =
        PagePool.rounded(Math.clamp(pool.bytes() / 10, FastCdc.LIMIT_BYTES, MOST_AREA_BYTES));
  }

  /** Plans a round of at most so many steps. The cache must hold all that it has made room for. */
  Round next(int mostSteps) {
    long otherAreaBytes = pool.bytes() - pool.freeBytes() - ahead.cachedBytes();
    Division division = divide(mostSteps, otherAreaBytes);
    List<Step> steps = take(division.chunks());
    List<Wanted> admitted = new ArrayList<>();
    List<Wanted> evicted = new ArrayList<>();
    // Each area counts as no less than the least, so that the next finds that much free.
    chooseCache(
        pool.bytes()
            - Math.max(leastAreaBytes, otherAreaBytes)
            - Math.max(leastAreaBytes, PagePool.rounded(division.areaBytes())),
        admitted,
        evicted);

    int areaBytes = (int) division.areaBytes();
    Round round = new Round(steps, pool.takeForArea(areaBytes), areaBytes, new ArrayList<>());
    layOut(round);
    evicted.forEach(ahead::evict);
    for (Wanted chunk : admitted) {
      ahead.cache(chunk);
      if (chunk.waiting == null) {
        round.missing().add(chunk);
      }
    }
    return round;
  }

  private Division divide(int mostSteps, long otherAreaBytes) {
    pass++;
    return Division.of(
        () -> ahead.steps().stream().limit(mostSteps).iterator(),
        new Division.Room(
            // Each area is rounded up to whole pages.
            pool.bytes() - AREAS * PagePool.rounded(1),
            AREAS,
            otherAreaBytes,
            leastAreaBytes,
            Math.min(MOST_AREA_BYTES, pool.freeBytes())),
        ahead.cachedBytes(),
        Step::length,
        this::cacheGrowth);
  }

  private long cacheGrowth(Step step) {
    Wanted chunk = step.chunk;
    if (chunk == null) {
      return 0;
    }
    long growth = step.equals(chunk.lastUse) ? -chunk.cacheBytes() : 0;
    if (chunk.cached == null && chunk.unit().pass != pass) {
      chunk.unit().pass = pass;
      growth += chunk.unit().uncachedBytes;
    }
    return growth;
  }

  /** Removes the round's steps from the recipe, and marks what they make it read. */
  private List<Step> take(int count) {
    pass++;
    List<Step> steps = new ArrayList<>(count);
    while (steps.size() < count) {
      Step step = ahead.steps().remove();
      steps.add(step);
      if (step.chunk != null && step.chunk.cached == null) {
        step.chunk.unit().pass = pass;
      }
    }
    return steps;
  }

  /** Shares the room among what is cached and what the round reads anyway, in order of need. */
  private void chooseCache(long roomBytes, List<Wanted> admitted, List<Wanted> evicted) {
    long left = roomBytes;
    for (Step step : ahead.steps()) {
      Wanted chunk = step.chunk;
      if (chunk == null
          || chunk.pass == pass
          || (chunk.cached == null && chunk.unit().pass != pass)) {
        continue;
      }
      chunk.pass = pass;
      left -= chunk.cacheBytes();
      if (left >= 0 && chunk.cached == null) {
        admitted.add(chunk);
      } else if (left < 0 && chunk.cached != null) {
        evicted.add(chunk);
      }
    }
  }

  /** Gives each step its place, and fills those that the cache can. */
  private void layOut(Round round) {
    int position = 0;
    for (Step step : round.steps()) {
      step.position = position;
      position += step.length();
      Wanted chunk = step.chunk;
      if (chunk == null) {
        continue;
      }
      if (chunk.cached != null) {
        round.area().put(step.position, chunk.cached, chunk.length);
      } else {
        if (chunk.waiting == null) {
          round.missing().add(chunk);
        }
        step.earlier = chunk.waiting;
        chunk.waiting = step;
      }
      if (step.equals(chunk.lastUse)) {
        ahead.retire(chunk);
      }
    }
  }
}
