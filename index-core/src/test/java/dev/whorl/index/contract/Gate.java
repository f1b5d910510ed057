package dev.whorl.index.contract;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

/** Blocks some calls of a disk until it is opened, and counts them before and after. */
final class Gate implements AutoCloseable {
  private final AtomicInteger arrivals = new AtomicInteger();
  private final CountDownLatch opened = new CountDownLatch(1);

  Gate(HookedDisk disk, Predicate<DiskCall> blocked) {
    disk.beforeEach(
        call -> {
          if (blocked.test(call)) {
            arrivals.incrementAndGet();
            try {
              opened.await();
            } catch (InterruptedException e) {
              throw new AssertionError(e);
            }
          }
        });
  }

  int arrivals() {
    return arrivals.get();
  }

  void awaitArrivals(int count) {
    Task.await(count + " calls are blocked", () -> arrivals() >= count);
  }

  boolean isOpen() {
    return opened.getCount() == 0;
  }

  void open() {
    opened.countDown();
  }

  /** Opens, so that a failed test can close its index. */
  @Override
  public void close() {
    open();
  }
}
