package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.adapter.Setup;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import dev.whorl.index.IndexOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import picocli.CommandLine.Help.Visibility;
import picocli.CommandLine.Option;

/**
 * The index beside its peers. A run fills each subject once, which is the timed insert, and reads
 * those files in every other workload. Each workload gets a fresh JVM.
 */
public final class IndexPart implements Part {
  private static final List<String> WORKLOADS = List.of("insert", "hit", "miss", "batch", "repeat");
  private static final long ROOMY_BYTES_PER_KEY = 64;

  @Option(
      names = "--subjects",
      showDefaultValue = Visibility.NEVER,
      split = ",",
      paramLabel = "NAME",
      description = "index: whorl-STORE, chronicle, lmdb, rocksdb, floor. Without any, all.")
  private List<String> subjectNames = new ArrayList<>();

  @Option(
      names = "--workloads",
      split = ",",
      paramLabel = "NAME",
      description = "index: insert always runs, as it fills the index.")
  private List<String> workloads = WORKLOADS;

  @Option(names = "--keys", paramLabel = "N", description = "index: keys to fill it with.")
  private long keys = 10_000_000;

  @Option(names = "--threads", paramLabel = "N", description = "index: threads that use it.")
  private int threads = 1;

  @Option(
      names = "--memory-mib",
      paramLabel = "N",
      description = "index: the budget of Whorl and RocksDB. By default, room for every key.")
  private @Nullable Integer memoryMib;

  @Option(
      names = "--direct",
      description =
          "index: direct I/O, for the subjects that are not mapped. Needs --dir on a disk.")
  private boolean direct;

  @Option(
      names = "--iteration-millis",
      paramLabel = "N",
      description = "index: a read workload warms up for six of these and measures three.")
  private int iterationMillis = 500;

  @Option(
      names = "--profiler",
      paramLabel = "NAME",
      description = "index: a JMH profiler, such as gc or stack. Shows JMH's output.")
  private @Nullable String profiler;

  @Option(
      names = "--no-fork",
      description = "index: stay in this JVM, for debugging; the figures mean little.")
  private boolean noFork;

  @Override
  public void prepare() {
    require(
        keys > 0 && threads > 0 && iterationMillis > 0 && memoryBytes() > 0,
        "--keys, --threads, --memory-mib and --iteration-millis must be at least 1");
    for (String workload : workloads) {
      require(
          WORKLOADS.contains(workload), "no workload '" + workload + "'. Choose from " + WORKLOADS);
    }
    for (IndexSubject subject : subjects()) {
      require(
          !direct || !subject.mapped(), subject.name() + " is mapped, and cannot do direct I/O");
    }
  }

  @Override
  public Path defaultDirectory() {
    require(!direct, "--direct needs --dir, a folder on the disk to measure");
    return Path.of("/dev/shm");
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    Setup setup = new Setup(scratch.resolve("index"), keys, memoryBytes(), direct);
    Map<String, String> parameters =
        Map.of(
            "keys", String.valueOf(keys),
            "threads", String.valueOf(threads),
            "memoryMiB", String.valueOf(memoryBytes() >> 20),
            "direct", String.valueOf(direct));
    for (IndexSubject subject : Part.inTurn(subjects(), run)) {
      if (run == 0) {
        Answers.check(subject, setup);
      }
      double micros = score(options(InsertBenchmark.class, "insert", subject, setup));
      recorder.add("insert", subject, parameters, Unit.MILLION_OPS_PER_SECOND, keys / micros);
      long diskBytes = Scratch.diskBytes(setup.directory());
      for (String workload : workloads) {
        if (!workload.equals("insert")) {
          double rate =
              score(options(ReadBenchmark.class, workload, subject, setup).threads(threads));
          recorder.add(workload, subject, parameters, Unit.MILLION_OPS_PER_SECOND, rate);
        }
      }
      recorder.add("disk", subject, parameters, Unit.BYTES_PER_KEY, (double) diskBytes / keys);
      Scratch.delete(setup.directory());
    }
  }

  private List<IndexSubject> subjects() {
    return subjectNames.isEmpty()
        ? IndexSubject.all().stream().filter(subject -> !direct || !subject.mapped()).toList()
        : subjectNames.stream().map(IndexSubject::named).toList();
  }

  private long memoryBytes() {
    return memoryMib != null
        ? (long) memoryMib << 20
        : IndexOptions.defaults().memoryBytes() + keys * ROOMY_BYTES_PER_KEY;
  }

  private ChainedOptionsBuilder options(
      Class<?> benchmark, String method, IndexSubject subject, Setup setup) {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include(Pattern.quote(benchmark.getName() + "." + method) + "$")
            .param("subject", subject.name())
            .param("directory", setup.directory().toString())
            .param("keys", String.valueOf(setup.keys()))
            .param("memoryBytes", String.valueOf(setup.memoryBytes()))
            .param("direct", String.valueOf(setup.direct()))
            .param("threads", String.valueOf(threads))
            .warmupTime(TimeValue.milliseconds(iterationMillis))
            .measurementTime(TimeValue.milliseconds(iterationMillis))
            .timeout(TimeValue.days(1))
            .forks(noFork ? 0 : 1)
            .shouldFailOnError(true);
    return profiler == null ? options.verbosity(VerboseMode.SILENT) : options.addProfiler(profiler);
  }

  private static double score(ChainedOptionsBuilder options) throws IOException {
    try {
      return new Runner(options.build()).runSingle().getPrimaryResult().getScore();
    } catch (RunnerException e) {
      // JMH hangs what the benchmark threw on the cause, as suppressed exceptions.
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      Throwable[] thrown = cause.getSuppressed();
      throw new IOException(
          options.build().getParameter("subject").get()
              + " failed: "
              + (thrown.length > 0 ? thrown[0] : cause),
          e);
    }
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new IllegalArgumentException(otherwise);
    }
  }
}
