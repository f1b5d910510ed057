package dev.whorl.pipeline.assembly;

import java.util.List;

/**
 * A stretch of output, across contents.
 *
 * @param missing the chunks to read, for the area or for the cache, the most urgent first
 */
record Round(List<Step> steps, PagePool.Span area, int areaBytes, List<Wanted> missing) {
  /** Gives each destination its bytes, in as few pieces as the area allows. */
  void deliver() {
    int start = 0;
    for (Step step : steps) {
      if (step.chunk == null || step.failure != null) {
        step.destination.give(area, start, step.position);
        start = step.position + step.length();
        step.destination.finish(step.failure);
      }
    }
    steps.getLast().destination.give(area, start, areaBytes);
  }
}
