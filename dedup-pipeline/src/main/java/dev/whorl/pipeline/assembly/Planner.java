package dev.whorl.pipeline.assembly;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * Cuts rounds from the recipe ahead. Where the paper charges a whole container, this charges the
 * runs that later rounds want of it. Where those leave less than the least area, the cache keeps
 * the ones that are wanted soonest, which is Belady's rule.
 */
final class Planner {
  /** One round is read while one is opened and one is delivered. */
  static final int AREAS = 3;

  private static final int MOST_AREA_BYTES = 1 << 30;

  private final Lookahead ahead;
  private final PagePool pool;
  private final long leastAreaBytes;

  /** Data that lies in order gains nothing from more, and the rest of the pool stays untouched. */
  private final long mostAreaBytes;

  private long pass;

  Planner(Lookahead ahead, PagePool pool) {
    this.ahead = ahead;
    this.pool = pool;
    leastAreaBytes =
        PagePool.rounded(Math.clamp(pool.bytes() / 16, Run.MAX_BYTES, MOST_AREA_BYTES));
    mostAreaBytes = Math.clamp(pool.bytes() / 6, leastAreaBytes, MOST_AREA_BYTES);
  }

  /** Whether there is memory for a round. There is once all others have ended. */
  boolean hasRoom() {
    return pool.freeBytes() >= leastAreaBytes;
  }

  /** Plans a round of at most so many steps. */
  Round next(int mostSteps) {
    long otherAreaBytes = pool.bytes() - pool.freeBytes() - ahead.cachedBytes();
    Division division = divide(mostSteps, otherAreaBytes);
    List<Step> steps = take(division.chunks());
    List<Run> admitted = new ArrayList<>();
    List<Run> evicted = new ArrayList<>();
    // Each area counts as no less than the least, so that the next finds that much free.
    chooseCache(
        pool.bytes()
            - (AREAS - 1) * leastAreaBytes
            - Math.max(leastAreaBytes, PagePool.rounded(division.areaBytes())),
        admitted,
        evicted);

    Round round = new Round(steps, pool.takeForArea((int) division.areaBytes()));
    layOut(round);
    evicted.forEach(ahead::evict);
    for (Run run : admitted) {
      if (run.cacheBytes() <= pool.freeBytes()) {
        ahead.cache(request(run, round));
      }
    }
    return round;
  }

  private Division divide(int mostSteps, long otherAreaBytes) {
    pass++;
    return Division.of(
        ahead.steps(),
        mostSteps,
        new Division.Room(
            // Each area is rounded up to whole pages.
            pool.bytes() - AREAS * PagePool.rounded(1),
            AREAS,
            otherAreaBytes,
            leastAreaBytes,
            Math.min(mostAreaBytes, pool.freeBytes())),
        ahead.cachedBytes(),
        Step::length,
        this::cacheGrowth);
  }

  private long cacheGrowth(Step step) {
    Run run = step.run;
    if (run == null) {
      return 0;
    }
    long growth = step.equals(run.lastUse) ? -run.cacheBytes() : 0;
    if (!run.cached && run.unit().pass != pass) {
      run.unit().pass = pass;
      growth += run.unit().uncachedBytes;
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
      if (step.run != null && !step.run.cached) {
        step.run.unit().pass = pass;
      }
    }
    return steps;
  }

  /** Shares the room among what is cached and what the round reads anyway, in order of need. */
  private void chooseCache(long roomBytes, List<Run> admitted, List<Run> evicted) {
    long left = roomBytes;
    for (Step step : ahead.steps()) {
      Run run = step.run;
      if (run == null || run.pass == pass || (!run.cached && run.unit().pass != pass)) {
        continue;
      }
      run.pass = pass;
      left -= run.cacheBytes();
      if (left >= 0 && !run.cached) {
        admitted.add(run);
      } else if (left < 0 && run.cached) {
        evicted.add(run);
      }
    }
  }

  /** Gives each step its place in the area, and the request that brings it. */
  private void layOut(Round round) {
    int position = 0;
    for (Step step : round.steps) {
      step.position = position;
      position += step.length();
      Run run = step.run;
      if (run == null) {
        continue;
      }
      if (run.cached) {
        takeFromCache(step, Objects.requireNonNull(run.request), round);
      } else {
        Request request = request(run, round);
        step.request = request;
        step.earlier = request.uses;
        request.uses = step;
      }
      if (step.equals(run.lastUse)) {
        ahead.retire(run);
      }
    }
  }

  /** A copy that has arrived is taken at once, so that its memory need not wait for this round. */
  private static void takeFromCache(Step step, Request request, Round round) {
    PagePool.Span copy = Objects.requireNonNull(request.cache);
    step.request = request;
    if (request.round.hasEnded()) {
      round.area.put(step.position, copy, step.length());
    } else {
      step.source = copy;
      request.lastRound = round;
    }
  }

  private static Request request(Run run, Round round) {
    if (run.request == null || !run.request.round.equals(round)) {
      run.request = new Request(run, round);
      round.requests.add(run.request);
    }
    return run.request;
  }
}
