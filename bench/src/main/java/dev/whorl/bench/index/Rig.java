package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.adapter.ServerIndex;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.ProcessUsage;
import dev.whorl.index.IndexStatistics;
import java.io.Closeable;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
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
  /** With this many random hits for each page of a cache, nearly every page is loaded. */
  private static final int PRIMING_HITS_PER_PAGE = 5;

  private static final int PAGE_BYTES = 4096;
  private static final int INDEX_BYTES_PER_KEY = 50;

  private static volatile @Nullable Rig current;

  private final Job job;
  private final Consumer<Figure> figures;
  private final AtomicLong nextNumber = new AtomicLong();
  private IndexUnderTest index;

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

  ServerIndex.ServerSession serverSession() {
    return ((ServerIndex) index).session();
  }

  /** Closes the index, has another JVM do a task on it, and opens it again. */
  void lendTo(Worker.Task task) throws IOException {
    index.close();
    Worker.run(job, task, figures);
    index = job.open(job.main());
  }

  /** Whorl falls back to the page cache unasked, which would give it all the machine's memory. */
  void checkAccess() throws IOException {
    Optional<String> access = index.statistics().map(IndexStatistics::access);
    if (job.direct() && access.isPresent() && !access.get().equals("direct I/O")) {
      throw new IOException(job.directory() + " allows no direct I/O: choose another --dir");
    }
  }

  /** Loads caches and page tables, which would take a slow subject longer than a warm-up. */
  void prime() {
    long pages = Math.min(job.memoryBytes(), job.keys() * INDEX_BYTES_PER_KEY) / PAGE_BYTES;
    try (Asker asker = new Asker(this, "prime")) {
      for (long hits = 0; hits < pages * PRIMING_HITS_PER_PAGE; hits += Asker.BATCH) {
        asker.batch();
      }
    }
  }

  /** Only Whorl counts them, and a mapped store makes none. */
  OptionalLong deviceReads() {
    return index.statistics().stream()
        .filter(_ -> !IndexSubject.named(job.subject()).mapped())
        .mapToLong(IndexStatistics::deviceReads)
        .findFirst();
  }

  /** Takes so many key numbers that were never inserted, and returns the first. */
  long takeNumbers(long count) {
    return nextNumber.getAndAdd(count);
  }

  void report(String workload, int threads, Unit unit, double value) {
    report(new Figure(workload, threads, unit, value));
  }

  void report(Figure figure) {
    figures.accept(figure);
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
