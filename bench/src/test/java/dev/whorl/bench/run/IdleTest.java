package dev.whorl.bench.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IdleTest {
  private static final int BUSY_CALLS = 20;
  private static final Duration PERIOD = Duration.ofMillis(20);

  @TempDir Path scratch;

  /** The first calls each wait for another thread's write, and together outlast the period. */
  @Test
  void theWritesOfOtherThreadsProlongTheWaitAndTheCallersOwnDoNot() throws IOException {
    AtomicInteger calls = new AtomicInteger();

    Idle.await(
        PERIOD,
        () -> {
          if (calls.incrementAndGet() <= BUSY_CALLS) {
            CompletableFuture.runAsync(this::write, task -> new Thread(task).start()).join();
          } else {
            write();
          }
          LockSupport.parkNanos(PERIOD.toNanos() / 4);
        });

    assertThat(calls).hasValueGreaterThan(BUSY_CALLS);
  }

  private void write() {
    try {
      Files.write(scratch.resolve("file"), new byte[100]);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
