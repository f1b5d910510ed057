package dev.whorl.pipeline.parallel;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Function;

/** Makes a request for each of many items, several at once, in bounded memory. */
public final class Fanout {
  private Fanout() {}

  /**
   * Hands the answers to {@code taker} in order, on the calling thread. A width of 1 starts no
   * thread.
   */
  public static <T, R> void forEach(
      int width, Collection<T> items, Function<T, R> request, Consumer<R> taker) {
    if (width == 1 || items.size() <= 1) {
      items.forEach(item -> taker.accept(request.apply(item)));
      return;
    }
    try (Workers workers = new Workers("whorl-request", width)) {
      Deque<Future<R>> inFlight = new ArrayDeque<>();
      for (T item : items) {
        if (inFlight.size() == width) {
          taker.accept(Workers.await(inFlight.remove()));
        }
        inFlight.add(workers.submit(() -> request.apply(item)));
      }
      inFlight.forEach(answer -> taker.accept(Workers.await(answer)));
    }
  }

  /** The same for requests without an answer. */
  public static <T> void run(int width, Collection<T> items, Consumer<T> request) {
    forEach(
        width,
        items,
        item -> {
          request.accept(item);
          return true;
        },
        _ -> {});
  }
}
