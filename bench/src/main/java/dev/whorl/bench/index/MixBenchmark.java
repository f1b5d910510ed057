package dev.whorl.bench.index;

import dev.whorl.bench.result.Unit;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Rounds of five hits, four misses and an insert. A shot ends after two iterations' time, or when
 * it has grown the index by a hundredth, since the peers were sized for no more.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = MixBenchmark.WARMUPS)
@Measurement(iterations = 1)
public class MixBenchmark {
  static final int WARMUPS = 2;
  private static final int CALLS_PER_ROUND = 10;
  private static final int ROUNDS_PER_CLOCK = 16;

  /** The rounds of each shot so far, and so the keys that it added. */
  private static final List<Long> ROUNDS = Collections.synchronizedList(new ArrayList<>());

  @Param("1")
  public int threads;

  /** The most keys that one measurement adds. */
  static long allowance(long keys, int threads) {
    return (WARMUPS + 1) * roundsPerThread(keys, threads) * threads;
  }

  private static long roundsPerThread(long keys, int threads) {
    return Math.max(1, keys / 100 / threads);
  }

  /** Reports the rate, and returns the number of keys added. */
  static long measure(Rig rig, int threads) throws IOException {
    ROUNDS.clear();
    double micros =
        rig.run(rig.benchmark(MixBenchmark.class, "mix").param("threads", String.valueOf(threads)));
    rig.report(
        "mix", threads, Unit.MILLION_OPS_PER_SECOND, ROUNDS.getLast() * CALLS_PER_ROUND / micros);
    return ROUNDS.stream().mapToLong(Long::longValue).sum();
  }

  @Benchmark
  public void mix() {
    Rig rig = Rig.current();
    long limit = roundsPerThread(rig.job().keys(), threads);
    long deadline = rig.job().deadline(2);
    List<Long> done = Crew.run(threads, _ -> rounds(rig, limit, deadline));
    ROUNDS.add(done.stream().mapToLong(Long::longValue).sum());
  }

  private static long rounds(Rig rig, long limit, long deadline) {
    long first = rig.takeNumbers(limit);
    long round = 0;
    try (Asker asker = new Asker(rig, "mix " + first)) {
      do {
        for (int i = 0; i < 4; i++) {
          asker.hit();
          asker.miss();
        }
        asker.hit();
        asker.insert(first + round++);
      } while (round < limit
          && (round % ROUNDS_PER_CLOCK != 0 || System.nanoTime() - deadline < 0));
    }
    return round;
  }
}
