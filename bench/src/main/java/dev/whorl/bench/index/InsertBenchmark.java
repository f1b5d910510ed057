package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.runner.IterationType;

/**
 * Fills an empty index and syncs it, once, and leaves the files for {@link ReadBenchmark}. Small
 * fills that are thrown away warm the compiler first. Creating the index is not timed.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 2)
@Measurement(iterations = 1)
@SuppressWarnings("NullAway.Init") // JMH runs the set-up first.
public class InsertBenchmark {
  private static final long WARMUP_KEYS = 200_000;

  private IndexUnderTest index;
  private boolean warmingUp;
  private long keys;

  @Setup(Level.Iteration)
  public void create(Trial trial, IterationParams iteration) throws IOException {
    warmingUp = iteration.getType() == IterationType.WARMUP;
    keys = warmingUp ? Math.min(trial.keys, WARMUP_KEYS) : trial.keys;
    index = trial.open(keys);
  }

  /** Starts its own threads, since JMH would average their times and we want the last to finish. */
  @Benchmark
  public void insert(Trial trial) throws Exception {
    List<Future<?>> slices = new ArrayList<>();
    try (ExecutorService threads = Executors.newFixedThreadPool(trial.threads)) {
      for (int thread = 0; thread < trial.threads; thread++) {
        long from = keys * thread / trial.threads;
        long to = keys * (thread + 1) / trial.threads;
        slices.add(threads.submit(() -> fill(from, to)));
      }
    }
    for (Future<?> slice : slices) {
      slice.get();
    }
    index.sync();
  }

  private void fill(long from, long to) {
    byte[] key = Keys.buffer(1);
    try (IndexUnderTest.Session session = index.session()) {
      for (long n = from; n < to; n++) {
        Answers.expect(n, session.putIfAbsent(Keys.write(n, key), n), IndexUnderTest.ABSENT);
      }
    }
  }

  @TearDown(Level.Iteration)
  public void close(Trial trial) throws IOException {
    if (warmingUp) {
      index.close();
      Scratch.delete(Path.of(trial.directory));
    } else {
      index.settle();
      index.close();
    }
  }
}
