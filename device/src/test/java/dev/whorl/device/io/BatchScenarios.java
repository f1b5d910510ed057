package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/** The child JVM of {@link BatchReadTest}. It prints "passed", and nothing else. */
final class BatchScenarios {
  private static final String RING = "[io_uring]";

  private final DiskFile file;
  private final boolean expectsRing;
  private final NumberedPages pages = new NumberedPages(700, 1);

  private BatchScenarios(DiskFile file, boolean mayUseRing) {
    this.file = file;
    this.expectsRing = mayUseRing && file.isDirect() && KernelFaults.allowsIoUring();
  }

  /** Takes a path, a scenario, and whether the JVM's options allow io_uring. */
  public static void main(String[] arguments) throws Exception {
    try (DiskFile file = NumberedPages.create(Path.of(arguments[0]))) {
      BatchScenarios scenarios = new BatchScenarios(file, Boolean.parseBoolean(arguments[2]));
      switch (arguments[1]) {
        case "ordinary" -> scenarios.ordinary();
        case "signals" -> scenarios.signals();
        case "setup refused" -> scenarios.refused(Syscall.IO_URING_SETUP);
        case "enter refused" -> scenarios.refused(Syscall.IO_URING_ENTER);
        case "refused midway" -> scenarios.refusedMidway();
        case "no gain" -> scenarios.noGain();
        default -> throw new IllegalArgumentException(arguments[1]);
      }
    }
    assertThat(Descriptors.count(RING)).as("rings after the last file is closed").isZero();
    assertThat(Descriptors.count(arguments[0])).isZero();
    System.out.println("passed");
  }

  private static long helpers() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals("whorl-read"))
        .count();
  }

  private void ordinary() throws Exception {
    Disk.local().rename(Files.createFile(file.path().resolveSibling("successor")), file.path());
    Thread.currentThread().interrupt();
    for (int inFlight : new int[] {2, 3, 32, 256, 1000}) {
      pages.readAndCheck(file, inFlight);
    }
    assertThat(Thread.interrupted()).isTrue();
    // Had the ring left any batch to the threads, there would be helpers.
    assertThat(Descriptors.count(RING)).isEqualTo(expectsRing ? 1 : 0);
    assertThat(helpers() == 0).isEqualTo(expectsRing);

    NumberedPages few = new NumberedPages(8, 2);
    assertThat(Allocation.bytesPerCall(() -> file.read(few.draw(), 2))).isZero();
    aFreedBufferIsRefused();
    manyCallers();
    aShrunkFileCostsOnlyTheReadsPastItsEnd();
    closingWaitsForBatches();
  }

  private void aFreedBufferIsRefused() {
    ReadBatch batch;
    try (Arena arena = Arena.ofShared()) {
      batch = new ReadBatch(Pages.allocate(arena, 2));
      batch.add(0, 0, 0);
      batch.add(9, 9, 0);
    }
    assertThatThrownBy(() -> file.read(batch, 2)).isInstanceOf(IllegalStateException.class);
  }

  private void manyCallers() throws Exception {
    List<Future<?>> callers = new ArrayList<>();
    try (ExecutorService threads = Executors.newCachedThreadPool()) {
      for (int caller = 0; caller < 48; caller++) {
        NumberedPages own = new NumberedPages(64, caller);
        callers.add(
            threads.submit(
                () -> {
                  for (int round = 0; round < 10; round++) {
                    own.readAndCheck(file, 256);
                  }
                }));
      }
    }
    for (Future<?> caller : callers) {
      caller.get();
    }
    assertThat(helpers()).isLessThan(ParallelReads.MAX_THREADS);
  }

  private void aShrunkFileCostsOnlyTheReadsPastItsEnd() {
    int left = NumberedPages.FILE_PAGES / 2;
    file.truncate((long) left * Pages.BYTES + 100);
    assertThatThrownBy(() -> file.read(pages.draw(), 32))
        .isInstanceOf(DamagedException.class)
        .hasMessageContaining(file.path().toString());
    pages.check(left);

    ReadBatch across = new ReadBatch(Pages.allocate(Arena.ofAuto(), 4));
    across.add(0, 0, 0);
    across.add(left - 1, left, 0);
    assertThatThrownBy(() -> file.read(across, 2)).isInstanceOf(DamagedException.class);
    assertThat(across.pages(0)).isZero();
  }

  private void closingWaitsForBatches() throws InterruptedException {
    DiskFile doomed = NumberedPages.create(file.path());
    CountDownLatch reading = new CountDownLatch(1);
    try (ExecutorService threads = Executors.newSingleThreadExecutor()) {
      Future<?> reader =
          threads.submit(
              () -> {
                while (true) {
                  reading.countDown();
                  pages.readAndCheck(doomed, 32);
                }
              });
      reading.await();
      doomed.close();
      assertThatThrownBy(reader::get).hasCauseInstanceOf(IllegalStateException.class);
    }
  }

  private void signals() throws Exception {
    Runnable signal = KernelFaults.signaller();
    AtomicBoolean done = new AtomicBoolean();
    try (ExecutorService threads = Executors.newSingleThreadExecutor()) {
      Future<?> storm =
          threads.submit(
              () -> {
                while (!done.get()) {
                  signal.run();
                  LockSupport.parkNanos(20_000);
                }
              });
      try {
        for (int round = 0; round < 30; round++) {
          pages.readAndCheck(file, 64);
        }
      } finally {
        done.set(true);
      }
      storm.get();
    }
    assertThat(helpers() == 0).isEqualTo(expectsRing);
  }

  private void refused(int call) throws IOException {
    KernelFaults.refuse(call, KernelFaults.EPERM);
    pages.readAndCheck(file, 32);
    assertThat(Descriptors.count(RING)).isZero();
    assertThat(helpers()).isPositive();
  }

  /** First the refills fail, and then also the waits for what is in flight. */
  private void refusedMidway() {
    pages.readAndCheck(file, 32);
    for (int reads = 31; reads >= 0; reads--) {
      KernelFaults.refuseSubmitting(reads, KernelFaults.EAGAIN);
      pages.readAndCheck(file, 32);
    }
    assertThat(helpers()).isPositive();
  }

  private void noGain() throws Exception {
    new NumberedPages(1, 1).readAndCheck(file, 32);
    pages.readAndCheck(file, 1);
    try (ExecutorService virtual = Executors.newVirtualThreadPerTaskExecutor()) {
      virtual.submit(() -> pages.readAndCheck(file, 32)).get();
    }
    assertThat(Descriptors.count(RING)).isZero();
  }
}
