package dev.whorl.index.contract;

import java.util.Arrays;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** A call on a thread of its own. The limit on waiting only turns a hang into a failure. */
record Task(Thread thread, FutureTask<Boolean> result) {
  static final long LIMIT_SECONDS = 60;

  static Task start(Runnable call) {
    return start(Thread.ofPlatform().daemon(), call);
  }

  /** Starts the even ones of a series on platform threads, and the odd ones on virtual threads. */
  static Task start(int number, Runnable call) {
    return number % 2 == 0 ? start(call) : start(Thread.ofVirtual(), call);
  }

  private static Task start(Thread.Builder builder, Runnable call) {
    FutureTask<Boolean> result = new FutureTask<>(call, true);
    return new Task(builder.start(result), result);
  }

  static void await(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(LIMIT_SECONDS)) {
        throw new AssertionError("waited in vain until " + what);
      }
      LockSupport.parkNanos(1_000_000);
    }
  }

  boolean isDone() {
    return result.isDone();
  }

  /** Waits for the call, and fails if it did. */
  void join() {
    try {
      result.get(LIMIT_SECONDS, TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      throw new AssertionError(e.getCause());
    } catch (InterruptedException | TimeoutException e) {
      throw new AssertionError("a call hangs at " + Arrays.toString(thread.getStackTrace()), e);
    }
  }
}
