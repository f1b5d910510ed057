package dev.whorl.bench.index;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Threads that start together. Benchmarks that write use these, since JMH would average the times
 * of its own, and what counts is when the last has finished.
 */
final class Crew {
  private Crew() {}

  /** Gives each thread its number, and returns what each of them made. */
  static <T> List<T> run(int threads, IntFunction<T> work) {
    try (ExecutorService pool = Executors.newFixedThreadPool(threads)) {
      List<CompletableFuture<T>> started =
          IntStream.range(0, threads)
              .mapToObj(thread -> CompletableFuture.supplyAsync(() -> work.apply(thread), pool))
              .toList();
      return started.stream().map(CompletableFuture::join).toList();
    }
  }
}
