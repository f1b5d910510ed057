package dev.whorl.volume.order;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class MergerTest {
  private static final Duration FOR_EVER = Duration.ofHours(1);

  @Test
  void aCallerWhoIsAloneNeverWaits() {
    AtomicInteger commits = new AtomicInteger();
    Merger merger = new Merger(commits::incrementAndGet, FOR_EVER);
    IntStream.range(0, 100).forEach(_ -> merger.await());

    assertThat(commits).hasValue(100);
  }

  @Test
  void callersWhoWereAboutTogetherComeToShareEachCommit() throws InterruptedException {
    AtomicInteger commits = new AtomicInteger();
    CompletableFuture<Boolean> go = new CompletableFuture<>();
    Merger merger =
        new Merger(
            () -> {
              commits.incrementAndGet();
              go.join();
            },
            FOR_EVER);
    List<Thread> threads = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      int calls = i == 0 ? 51 : 50;
      Thread thread =
          Thread.ofPlatform()
              .daemon()
              .start(() -> IntStream.range(0, calls).forEach(_ -> merger.await()));
      threads.add(thread);
      while (thread.getState() != Thread.State.WAITING) {
        Thread.onSpinWait();
      }
    }
    go.complete(true);
    for (Thread thread : threads) {
      thread.join();
    }

    assertThat(commits).hasValue(51);
  }
}
