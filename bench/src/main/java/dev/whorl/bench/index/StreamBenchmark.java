package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.result.Unit;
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
 * Puts a whole backup stream through the filled index, with a flush after each generation, and
 * checks every verdict. The warm-up puts as much of it as a short time allows, but two generations
 * at least, through indexes that are thrown away.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 2)
@Measurement(iterations = 1)
@SuppressWarnings("NullAway.Init") // JMH runs the set-up first.
public class StreamBenchmark {
  /** Loaded once for the warm-up and the measurement, as JMH can be handed only strings. */
  private static volatile @Nullable BackupStream loaded;

  private final Rig rig = Rig.current();
  private final Job job = rig.job();
  private final byte[] key = Keys.buffer(1);
  private final BackupStream input = Objects.requireNonNull(loaded);
  private boolean warmingUp;
  private IndexUnderTest index;
  private long verdicts;
  private long allocatedBytes;

  /** The input of {@code generated} or {@code tars}. */
  static BackupStream input(Workload workload, int generatedLength, String data)
      throws IOException {
    return workload == Workload.TARS
        ? TarStream.load(Path.of(data))
        : GeneratedStream.of(GeneratedStream.DEFAULT_SEED, generatedLength);
  }

  /** Reports the rate, and returns the number of keys added. */
  static long measure(Rig rig, Workload workload) throws IOException {
    BackupStream input = input(workload, rig.job().streamLength(), rig.job().data());
    loaded = input;
    double micros = rig.run(rig.benchmark(StreamBenchmark.class, "backup"));
    rig.report(input.name(), 1, Unit.MILLION_OPS_PER_SECOND, input.length() / micros);
    return input.distinct();
  }

  @Setup(Level.Iteration)
  public void open(IterationParams iteration) throws IOException {
    warmingUp = iteration.getType() == IterationType.WARMUP;
    verdicts = 0;
    index = warmingUp ? job.open(job.spare(input.distinct())) : rig.index();
    System.gc();
  }

  @Benchmark
  public void backup() {
    long deadline = job.deadline(2);
    long before = Footprint.allocatedBytes();
    try (IndexUnderTest.Session session = index.session();
        FingerprintStream stream = session.stream(this::check)) {
      for (int generation = 0; generation < input.generations(); generation++) {
        submit(stream, input.start(generation), input.end(generation));
        stream.flush();
        if (verdicts != input.end(generation)) {
          throw new IllegalStateException(
              verdicts + " verdicts for " + input.end(generation) + " fingerprints");
        }
        if (warmingUp && generation > 0 && System.nanoTime() - deadline > 0) {
          break;
        }
      }
    }
    allocatedBytes = Footprint.allocatedBytes() - before;
  }

  private void submit(FingerprintStream stream, int from, int to) {
    for (int position = from; position < to; position++) {
      input.fingerprint(position, key, 0);
      stream.submit(key, 0, input.value(position));
    }
  }

  private void check(long ticket, long earlier) {
    input.check((int) ticket, earlier);
    verdicts++;
  }

  @TearDown(Level.Iteration)
  public void finish() throws IOException {
    if (warmingUp) {
      index.close();
      Scratch.delete(job.spare(input.distinct()).directory());
    } else {
      rig.report(
          input.name() + " allocation",
          1,
          Unit.BYTES_PER_OP,
          (double) allocatedBytes / input.length());
    }
  }
}
