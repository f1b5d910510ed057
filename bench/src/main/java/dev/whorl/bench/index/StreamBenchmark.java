package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Idle;
import dev.whorl.bench.run.ProcessUsage;
import dev.whorl.bench.run.Scratch;
import dev.whorl.bench.stream.BackupStream;
import dev.whorl.bench.stream.GeneratedStream;
import dev.whorl.bench.stream.TarStream;
import dev.whorl.index.FingerprintStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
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
 * Puts a whole backup stream through an index, with a sync after each generation, and checks every
 * verdict. The warm-up puts as much of it as a short time allows, but two generations at least,
 * through indexes that are thrown away.
 *
 * <p>The generated stream goes into the filled index. The tars are too few to cause a merge or a
 * growth of the filter there, so they are repeated, with new keys in each round, and grow an index
 * of their own from empty.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 2)
@Measurement(iterations = 1)
@SuppressWarnings("NullAway.Init") // JMH runs the set-up first.
public class StreamBenchmark {
  /** Loaded once for the warm-up and the measurement, as JMH can be handed only strings. */
  private static volatile @Nullable Plan loaded;

  private final Rig rig = Rig.current();
  private final Job job = rig.job();
  private final byte[] key = Keys.buffer(1);
  private final Plan plan = Objects.requireNonNull(loaded);
  private final BackupStream input = plan.input();
  private boolean warmingUp;
  private IndexUnderTest index;
  private int verdicts;
  private long allocatedBytes;
  private ProcessUsage start;

  private record Plan(BackupStream input, int rounds, boolean ownIndex) {
    long length() {
      return (long) input.length() * rounds;
    }
  }

  /** The input of {@code generated} or {@code tars}. */
  static BackupStream input(Workload workload, int generatedLength, String data)
      throws IOException {
    return workload == Workload.TARS
        ? TarStream.load(Path.of(data))
        : GeneratedStream.of(GeneratedStream.DEFAULT_SEED, generatedLength);
  }

  /** Reports the rate, and returns the number of keys added to the filled index. */
  static long measure(Rig rig, Workload workload) throws IOException {
    BackupStream input = input(workload, rig.job().streamLength(), rig.job().data());
    boolean tars = workload == Workload.TARS;
    Plan plan = new Plan(input, tars ? rig.job().tarsRounds() : 1, tars);
    loaded = plan;
    double micros = rig.run(rig.benchmark(StreamBenchmark.class, "backup"));
    rig.report(input.name(), 1, Unit.MILLION_OPS_PER_SECOND, plan.length() / micros);
    return plan.ownIndex() ? 0 : input.distinct();
  }

  @Setup(Level.Iteration)
  public void open(IterationParams iteration) throws IOException {
    warmingUp = iteration.getType() == IterationType.WARMUP;
    long capacity = (long) input.distinct() * (warmingUp ? 1 : plan.rounds());
    index = usesSpare() ? job.open(job.spare(capacity)) : rig.index();
    System.gc();
    start = ProcessUsage.now();
  }

  private boolean usesSpare() {
    return warmingUp || plan.ownIndex();
  }

  @Benchmark
  public void backup() throws IOException {
    long deadline = job.deadline(2);
    long before = Footprint.allocatedBytes();
    for (int round = 0; round < (warmingUp ? 1 : plan.rounds()); round++) {
      for (int generation = 0; generation < input.generations(); generation++) {
        backUp(round, input.start(generation), input.end(generation));
        if (warmingUp && generation > 0 && System.nanoTime() - deadline > 0) {
          break;
        }
      }
    }
    allocatedBytes = Footprint.allocatedBytes() - before;
  }

  private void backUp(int round, int from, int to) throws IOException {
    verdicts = 0;
    try (IndexUnderTest.Session session = index.session();
        FingerprintStream stream =
            session.stream((ticket, earlier) -> check(from + (int) ticket, earlier))) {
      for (int position = from; position < to; position++) {
        input.fingerprint(position, key, 0);
        stream.submit(Keys.salt(key, round), 0, input.value(position));
      }
    }
    index.sync();
    if (verdicts != to - from) {
      throw new IllegalStateException(verdicts + " verdicts for " + (to - from) + " fingerprints");
    }
  }

  private void check(int position, long earlier) {
    input.check(position, earlier);
    verdicts++;
  }

  @TearDown(Level.Iteration)
  public void finish() throws IOException {
    if (!warmingUp) {
      String name = input.name();
      rig.reportTime(name, 1, ProcessUsage.now().since(start));
      rig.report(
          name + " allocation", 1, Unit.BYTES_PER_OP, (double) allocatedBytes / plan.length());
      ProcessUsage streamed = ProcessUsage.now();
      Idle.await(job.idlePeriod());
      rig.reportTime(name + " settle", 1, ProcessUsage.now().since(streamed));
    }
    if (usesSpare()) {
      index.close();
      Scratch.delete(job.spare(0).directory());
    }
  }
}
