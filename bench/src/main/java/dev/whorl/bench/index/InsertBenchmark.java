package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.ProcessUsage;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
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
 * Fills the empty index and syncs it. Small fills that are thrown away warm the compiler first.
 * Creating an index is not timed.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 2)
@Measurement(iterations = 1)
@SuppressWarnings("NullAway.Init") // JMH runs the set-up first.
public class InsertBenchmark {
  private static final long WARMUP_KEYS = 200_000;

  /**
   * Reading the clock for every insert would slow the fill. The key's last byte picks one in 16,
   * which cannot fall into step with any periodic work of the index.
   */
  private static final int SAMPLE_MASK = 15;

  private final Rig rig = Rig.current();
  private final Job job = rig.job();
  private IndexUnderTest index;
  private boolean warmingUp;
  private long keys;
  private long allocatedBytes;
  private ProcessUsage start;
  private List<Delays> delays;

  /** One thread's sampled latencies, and the longest time from one sample to the next. */
  private record Delays(Histogram nanos, long pauseNanos) {}

  static void measure(Rig rig) throws IOException {
    long keys = rig.job().keys();
    rig.takeNumbers(keys);
    double micros = rig.run(rig.benchmark(InsertBenchmark.class, "insert"));
    rig.report("insert", rig.job().fillThreads(), Unit.MILLION_OPS_PER_SECOND, keys / micros);
  }

  @Setup(Level.Iteration)
  public void create(IterationParams iteration) throws IOException {
    warmingUp = iteration.getType() == IterationType.WARMUP;
    keys = warmingUp ? Math.min(job.keys(), WARMUP_KEYS) : job.keys();
    index = warmingUp ? job.open(job.spare(keys)) : rig.index();
    start = ProcessUsage.now();
  }

  @Benchmark
  public void insert() throws IOException {
    int threads = job.fillThreads();
    long before = Footprint.allocatedBytes();
    delays = Crew.run(threads, t -> fill(keys * t / threads, keys * (t + 1) / threads));
    index.sync();
    allocatedBytes = Footprint.allocatedBytes() - before;
  }

  private Delays fill(long from, long to) {
    Histogram nanos = Probe.histogram();
    byte[] key = Keys.buffer(1);
    long pauseNanos = 0;
    try (IndexUnderTest.Session session = index.session()) {
      long last = System.nanoTime();
      for (long n = from; n < to; n++) {
        boolean sampled = (Keys.write(n, key)[key.length - 1] & SAMPLE_MASK) == 0;
        long called = sampled ? System.nanoTime() : 0;
        Answers.expect(n, session.putIfAbsent(key, n), IndexUnderTest.ABSENT);
        if (sampled) {
          long end = System.nanoTime();
          nanos.recordValue(end - called);
          pauseNanos = Math.max(pauseNanos, end - last);
          last = end;
        }
      }
      return new Delays(nanos, Math.max(pauseNanos, System.nanoTime() - last));
    }
  }

  @TearDown(Level.Iteration)
  public void finish() throws IOException {
    if (warmingUp) {
      index.close();
      Scratch.delete(job.spare(keys).directory());
      return;
    }
    rig.reportTime("insert", job.fillThreads(), ProcessUsage.now().since(start));
    Histogram all = Probe.histogram();
    delays.forEach(thread -> all.add(thread.nanos()));
    long pauseNanos = delays.stream().mapToLong(Delays::pauseNanos).max().orElseThrow();
    int threads = job.fillThreads();
    rig.reportLatency("insert", threads, all);
    rig.report("insert pause", threads, Unit.MICROSECONDS, pauseNanos / 1e3);
    rig.report("insert allocation", threads, Unit.BYTES_PER_OP, (double) allocatedBytes / keys);
  }
}
