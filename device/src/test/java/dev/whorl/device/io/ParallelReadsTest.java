package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class ParallelReadsTest {
  @TempDir Path directory;

  @Test
  void aBatchFinishesWhileAnotherHasEveryHelperStuck() throws Exception {
    Semaphore begun = new Semaphore(0);
    CountDownLatch gate = new CountDownLatch(1);
    try (DiskFile file = NumberedPages.create(directory.resolve("file"));
        ExecutorService threads = Executors.newSingleThreadExecutor()) {
      DiskFile gated =
          (DiskFile)
              Proxy.newProxyInstance(
                  getClass().getClassLoader(),
                  new Class<?>[] {DiskFile.class},
                  (_, method, arguments) -> {
                    begun.release();
                    gate.await();
                    return method.invoke(file, arguments);
                  });
      NumberedPages stuck = new NumberedPages(500, 1);
      Future<?> slow = threads.submit(() -> ParallelReads.run(gated, stuck.draw(), 256));
      try {
        begun.acquire(ParallelReads.MAX_THREADS);
        new NumberedPages(100, 2).readAndCheck(file, 32);
        assertThat(begun.availablePermits()).as("reads in flight past the limit").isZero();
      } finally {
        gate.countDown();
      }
      slow.get();
      stuck.check(NumberedPages.FILE_PAGES);
    }
  }
}
