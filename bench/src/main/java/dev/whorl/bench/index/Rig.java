package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.ProcessUsage;
import java.io.Closeable;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.format.OutputFormatFactory;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * An open index, and JMH to run benchmarks on it. JMH stays in this JVM, which is the subject's
 * own, so that one fill and its warm caches serve every workload. JMH makes its state objects
 * itself, so they find the rig through {@link #current}.
 */
final class Rig implements Closeable {
  private static volatile @Nullable Rig current;

  private final Job job;
  private final Consumer<Figure> figures;
  private final IndexUnderTest index;
  private final AtomicLong nextNumber = new AtomicLong();

  Rig(Job job, Consumer<Figure> figures) throws IOException {
    this.job = job;
    this.figures = figures;
    this.index = job.open(job.main());
  }

  static Rig current() {
    return Objects.requireNonNull(current, "start the benchmarks with scripts/bench");
  }

  Job job() {
    return job;
  }

  IndexUnderTest index() {
    return index;
  }

  /** Takes so many key numbers that were never inserted, and returns the first. */
  long takeNumbers(long count) {
    return nextNumber.getAndAdd(count);
  }

  void report(String workload, int threads, Unit unit, double value) {
    figures.accept(new Figure(workload, threads, unit, value));
  }

  /** Reports the wall time and the CPU time of a phase. */
  void reportTime(String phase, int threads, ProcessUsage used) {
    report(phase + " time", threads, Unit.SECONDS, used.seconds());
    report(phase + " CPU", threads, Unit.SECONDS, used.cpuSeconds());
  }

  void reportLatency(String workload, int threads, Histogram nanos) {
    report(workload + " p99", threads, Unit.MICROSECONDS, nanos.getValueAtPercentile(99) / 1e3);
    report(workload + " p99.9", threads, Unit.MICROSECONDS, nanos.getValueAtPercentile(99.9) / 1e3);
  }

  /** The options that run one benchmark method. */
  ChainedOptionsBuilder benchmark(Class<?> type, String method) {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include(Pattern.quote(type.getName() + "." + method) + "$")
            .warmupTime(TimeValue.milliseconds(job.iterationMillis()))
            .measurementTime(TimeValue.milliseconds(job.iterationMillis()))
            .timeout(TimeValue.days(1))
            .forks(0)
            .shouldFailOnError(true);
    return job.profiler().isEmpty() ? options : options.addProfiler(job.profiler());
  }

  /** Runs a benchmark, and returns its score. */
  double run(ChainedOptionsBuilder options) throws IOException {
    VerboseMode verbosity = job.profiler().isEmpty() ? VerboseMode.SILENT : VerboseMode.NORMAL;
    current = this;
    try {
      return new Runner(
              options.build(), OutputFormatFactory.createFormatInstance(System.err, verbosity))
          .runSingle()
          .getPrimaryResult()
          .getScore();
    } catch (RunnerException e) {
      // JMH hangs what the benchmark threw on the cause, as suppressed exceptions.
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      Throwable[] thrown = cause.getSuppressed();
      throw new IOException(
          job.subject() + " failed: " + (thrown.length > 0 ? thrown[0] : cause), e);
    } finally {
      current = null;
    }
  }

  @Override
  public void close() throws IOException {
    index.close();
  }
}
