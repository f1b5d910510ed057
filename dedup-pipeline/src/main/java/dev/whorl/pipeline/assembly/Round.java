package dev.whorl.pipeline.assembly;

import dev.whorl.pipeline.parallel.Workers;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;

/** A stretch of output, across contents, with its assembly area. */
final class Round {
  final PagePool.Span area;

  /** The runs to read, the most urgent first. */
  final List<Request> requests = new ArrayList<>();

  /** What the cache has let go of, and this round or one before it may still use. */
  final List<PagePool.Span> evicted = new ArrayList<>();

  /** Its reads, and its deliveries on other threads. */
  final List<Future<?>> tasks = new ArrayList<>();

  List<Step> steps;
  private boolean ended;

  Round(List<Step> steps, PagePool.Span area) {
    this.steps = steps;
    this.area = area;
  }

  /** Whether no other thread works for it any more. */
  boolean hasEnded() {
    return ended;
  }

  /** Waits for its tasks, and gives its memory back. The rounds before it have ended. */
  void end() {
    tasks.forEach(Workers::await);
    area.free();
    evicted.forEach(PagePool.Span::free);
    // A cached run keeps its request, and so this round.
    requests.forEach(request -> request.uses = null);
    requests.clear();
    evicted.clear();
    tasks.clear();
    steps = List.of();
    ended = true;
  }
}
