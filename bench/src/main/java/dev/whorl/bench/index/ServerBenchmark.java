package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.adapter.ServerIndex.ServerSession;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.ProcessUsage;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.runner.IterationType;

/**
 * Threads that each make one call after another for a fixed time, as a server's handlers do. A shot
 * ends when the last call has returned, so a thread that starves counts against the rate.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 1)
@Measurement(iterations = 1)
@SuppressWarnings("NullAway.Init") // JMH runs the set-up first.
public class ServerBenchmark {
  private static final int WARMUP_ITERATIONS = 3;
  private static final int MEASURED_ITERATIONS = 8;
  private static final int HITS_PER_INSERT = 9;

  /** The key numbers that each thread is given for a shot: more than it can use. */
  private static final long NUMBERS_PER_THREAD = 1L << 32;

  private static volatile @Nullable Shot lastShot;

  @Param("hit")
  public String workloadName;

  @Param("1")
  public int threads;

  private final Rig rig = Rig.current();
  private int iterations;
  private OptionalLong readsBefore;
  private ProcessUsage start;
  private List<Tally> tallies;

  /** What one thread did: it handled so many keys, and inserted a range of numbers. */
  private record Tally(long keys, long firstInserted, long endInserted) {}

  private record Shot(long keys, ProcessUsage used, OptionalLong deviceReads) {}

  /** Reports the rate of a workload, and its costs for each key, under each of the names. */
  static void measure(Rig rig, Workload workload, int threads, List<String> names)
      throws IOException {
    double micros =
        rig.run(
            rig.benchmark(ServerBenchmark.class, "serve")
                .param("workloadName", workload.toString())
                .param("threads", String.valueOf(threads)));
    Shot shot = Objects.requireNonNull(lastShot);
    double keys = (double) shot.keys();
    for (String name : names) {
      rig.report(name, threads, Unit.THOUSAND_OPS_PER_SECOND, 1e3 * keys / micros);
      rig.report(
          name + " CPU", threads, Unit.MICROSECONDS_PER_OP, 1e6 * shot.used().cpuSeconds() / keys);
      if (workload == Workload.HIT || workload == Workload.BATCH) {
        rig.report(
            name + " bytes read", threads, Unit.BYTES_PER_OP, shot.used().readBytes() / keys);
        shot.deviceReads()
            .ifPresent(
                reads -> rig.report(name + " reads", threads, Unit.READS_PER_OP, reads / keys));
      }
    }
  }

  @Setup(Level.Iteration)
  public void begin(IterationParams iteration) {
    boolean warmingUp = iteration.getType() == IterationType.WARMUP;
    iterations = warmingUp ? WARMUP_ITERATIONS : MEASURED_ITERATIONS;
    readsBefore = rig.deviceReads();
    start = ProcessUsage.now();
  }

  @Benchmark
  public void serve() {
    Workload workload = Workload.named(workloadName);
    long deadline = rig.job().deadline(iterations);
    tallies = Crew.run(threads, _ -> callUntil(deadline, workload));
  }

  private Tally callUntil(long deadline, Workload workload) {
    long first = rig.takeNumbers(NUMBERS_PER_THREAD);
    long next = first;
    long calls = 0;
    byte[] key = Keys.buffer(1);
    try (Asker asker = new Asker(rig, "serve " + first);
        ServerSession session = rig.serverSession()) {
      do {
        if (workload == Workload.BATCH) {
          asker.batch();
        } else if (workload == Workload.DURABLE
            || (workload == Workload.DURABLE_MIX
                && calls % (HITS_PER_INSERT + 1) == HITS_PER_INSERT)) {
          long n = next++;
          Answers.expectUnlessBlind(
              n, session.insertDurably(Keys.write(n, key), n), IndexUnderTest.ABSENT);
        } else {
          asker.hit();
        }
        calls++;
      } while (System.nanoTime() - deadline < 0);
    }
    return new Tally(workload == Workload.BATCH ? calls * Asker.BATCH : calls, first, next);
  }

  @TearDown(Level.Iteration)
  public void end() {
    lastShot =
        new Shot(
            tallies.stream().mapToLong(Tally::keys).sum(),
            ProcessUsage.now().since(start),
            rig.deviceReads().stream().map(reads -> reads - readsBefore.orElseThrow()).findFirst());
    for (Tally tally : tallies) {
      Answers.expectSample(rig.index(), tally.firstInserted(), tally.endInserted(), n -> n);
    }
  }
}
