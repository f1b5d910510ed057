package dev.whorl.pipeline.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.pipeline.parallel.Fanout;
import java.time.Duration;
import java.util.Collections;
import org.junit.jupiter.api.Test;

class LimitsTest {
  /** A lower bound on time, which no slow machine can break. */
  @Test
  void threadsShareOneLimit() {
    Limits.Rate rate = Limits.of(1 << 20, 0).upload();
    long start = System.nanoTime();
    Fanout.run(4, Collections.nCopies(16, 32 << 10), rate::pass);

    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(390));
  }
}
