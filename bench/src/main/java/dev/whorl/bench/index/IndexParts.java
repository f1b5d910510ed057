package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.adapter.Release;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Help.Visibility;
import picocli.CommandLine.Option;

/**
 * The options that the parts for indexes share. Where one is not given, the {@link Tier} decides.
 */
public final class IndexParts {
  private static final double MIN_CAP_SECONDS = 15;
  private static final double CAP_SECONDS_PER_KEY = 1.5e-6;

  @Option(
      names = "--subjects",
      showDefaultValue = Visibility.NEVER,
      split = ",",
      paramLabel = "NAME",
      description = "indexes: whorl-STORE, 0.1.0-STORE, chronicle, lmdb, rocksdb, floor.")
  List<String> subjects = new ArrayList<>();

  @Option(
      names = "--workloads",
      showDefaultValue = Visibility.NEVER,
      split = ",",
      paramLabel = "NAME",
      description =
          "indexes: hit, miss, batch, repeat, mix, generated, tars, crash. insert always runs."
              + " server: hit, batch, durable, durable-mix, overwrite, remove. load always runs.")
  List<String> workloads = new ArrayList<>();

  @Option(
      names = "--keys",
      showDefaultValue = Visibility.NEVER,
      split = ",",
      paramLabel = "N",
      description = "indexes: the sizes to fill them to.")
  List<Long> keys = new ArrayList<>();

  @Option(
      names = "--threads",
      showDefaultValue = Visibility.NEVER,
      split = ",",
      paramLabel = "N",
      description = "indexes: the thread counts for hit, miss, mix and durable.")
  List<Integer> threads = new ArrayList<>();

  @Option(names = "--fill-threads", paramLabel = "N", description = "indexes: threads that insert.")
  int fillThreads = 1;

  @Option(
      names = "--memory-mib",
      showDefaultValue = Visibility.NEVER,
      paramLabel = "N",
      description = "indexes: the budget of Whorl and RocksDB.")
  @Nullable Integer memoryMib;

  @Option(
      names = "--stream-length",
      showDefaultValue = Visibility.NEVER,
      paramLabel = "N",
      description = "indexes: fingerprints in the generated stream. By default half of --keys.")
  @Nullable Integer streamLength;

  @Option(
      names = "--tars-rounds",
      showDefaultValue = Visibility.NEVER,
      paramLabel = "N",
      description = "indexes: repeats of the tars, each with new keys. By default up to --keys.")
  @Nullable Integer tarsRounds;

  @Option(
      names = "--iteration-millis",
      paramLabel = "N",
      description =
          "indexes: a read workload warms up for three of these and measures three; in server, eight.")
  int iterationMillis = 250;

  @Option(
      names = "--cap-seconds",
      showDefaultValue = Visibility.NEVER,
      paramLabel = "N",
      description =
          "server, server-writes: stop overwriting, removing or filling after this long. By default"
              + " never for our stores, and for others 1.5 for each million keys, but at least 15.")
  @Nullable Double capSeconds;

  @Option(
      names = "--multiples",
      split = ",",
      paramLabel = "N",
      description = "server-writes: the sizes of the index, in times its budget.")
  List<Integer> multiples = List.of(10, 100, 1000);

  @Option(names = "--budget-kib", paramLabel = "N", description = "server-writes: the budget.")
  int budgetKib = 256;

  @Option(
      names = "--tmpfs",
      paramLabel = "DIR",
      description = "scale, server: where mapped indexes go.")
  Path tmpfs = Path.of("/dev/shm");

  @Option(
      names = "--profiler",
      showDefaultValue = Visibility.NEVER,
      paramLabel = "NAME",
      description = "indexes: a JMH profiler, such as gc or stack. Shows JMH's output.")
  String profiler = "";

  @Option(
      names = "--no-fork",
      description = "indexes: stay in this JVM, for debugging; the figures mean little.")
  boolean noFork;

  /** A {@code quick} part has a tenth of the keys, and needs no download. */
  public Part part(Tier tier, boolean quick) {
    return new IndexPart(this, tier, quick);
  }

  /** The part that counts the bytes written for a new key. */
  public Part bytesWrittenPart() {
    return new BytesWrittenPart(this);
  }

  /** Unless the user asks, our stores are not capped, since that could hide their worst moment. */
  long capNanos(IndexSubject subject, long keys) {
    if (capSeconds != null) {
      return (long) Math.ceil(capSeconds * 1e9);
    }
    return subject.role() == Role.OURS
        ? Long.MAX_VALUE
        : (long) (Math.max(MIN_CAP_SECONDS, CAP_SECONDS_PER_KEY * keys) * 1e9);
  }

  /** Does a task that answers in figures. */
  void run(Job job, Worker.Task task, Consumer<Figure> figures) throws IOException {
    if (noFork) {
      Worker.runHere(job, task, figures);
    } else {
      Worker.run(job, task, figures);
    }
  }

  /** The subjects that the user chose, or else {@code defaults}. */
  List<IndexSubject> subjects(List<IndexSubject> defaults) {
    return subjects.isEmpty() ? defaults : subjects.stream().map(IndexSubject::named).toList();
  }

  /** Checks the options that every part shares, and gets what the subjects need to run. */
  void provide(List<IndexSubject> chosen) throws IOException {
    require(capSeconds == null || capSeconds > 0, "--cap-seconds must be above 0");
    if (chosen.stream().anyMatch(subject -> subject.role() == Role.RELEASE)) {
      require(!noFork, "a release needs a JVM of its own: leave out --no-fork");
      Release.build();
    }
    if (chosen.stream().anyMatch(subject -> subject.name().equals("whorl-llpl"))) {
      Checkout.runScript("lib/install-missing", List.of("libpmemobj.so.1", "libpmemobj1"));
      Checkout.runScript("lib/install-missing", List.of("libpmempool.so.1", "libpmempool1"));
    }
  }

  static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new IllegalArgumentException(otherwise);
    }
  }
}
