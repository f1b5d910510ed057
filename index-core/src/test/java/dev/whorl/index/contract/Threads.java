package dev.whorl.index.contract;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs the tasks of a test side by side. */
final class Threads {
  private Threads() {}

  /** Starts the tasks together, waits for all, and throws what the first one threw. */
  static void race(List<Runnable> tasks) throws Exception {
    CyclicBarrier start = new CyclicBarrier(tasks.size());
    List<Callable<Boolean>> calls =
        tasks.stream()
            .<Callable<Boolean>>map(
                task ->
                    () -> {
                      start.await();
                      task.run();
                      return true;
                    })
            .toList();
    try (ExecutorService threads =
        Executors.newFixedThreadPool(tasks.size(), Thread.ofPlatform().daemon().factory())) {
      for (Future<Boolean> result : threads.invokeAll(calls)) {
        result.get();
      }
    }
  }

  /** Races the tasks, while each step is repeated on a thread of its own until they have ended. */
  static void race(List<Runnable> tasks, List<Runnable> steps) throws Exception {
    AtomicInteger running = new AtomicInteger(tasks.size());
    List<Runnable> all = new ArrayList<>();
    tasks.forEach(
        task ->
            all.add(
                () -> {
                  try {
                    task.run();
                  } finally {
                    running.decrementAndGet();
                  }
                }));
    steps.forEach(
        step ->
            all.add(
                () -> {
                  do {
                    step.run();
                  } while (running.get() > 0);
                }));
    race(all);
  }
}
