package dev.whorl.bench.index;

import static dev.whorl.bench.index.IndexParts.require;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import dev.whorl.bench.stream.TarStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Indexes beside their peers in one {@link Tier}. A run fills each subject once at each size. */
final class IndexPart implements Part {
  private static final int MIN_STREAM_LENGTH = 1000;
  private static final int MAX_STREAM_LENGTH = 50_000_000;
  private static final int MIN_TARS_ROUNDS = 2;
  private static final int MAX_TARS_ROUNDS = 64;
  private static final Set<String> SCALED = Set.of("insert", "hit", "miss");

  private final IndexParts options;
  private final Tier tier;
  private final boolean quick;

  /** For each size, the keys that it can reach, which the peers are told in advance. */
  private final Map<Long, Long> capacities = new TreeMap<>();

  /** The keys in one round of the tars. */
  private int tarsKeys = 1;

  IndexPart(IndexParts options, Tier tier, boolean quick) {
    this.options = options;
    this.tier = tier;
    this.quick = quick;
  }

  @Override
  public void prepare() throws IOException {
    List<Long> sizes = options.keys.isEmpty() ? tier.keys(quick) : options.keys;
    require(
        Collections.min(sizes) > 0
            && threads().getFirst() > 0
            && options.fillThreads > 0
            && options.iterationMillis > 0
            && memoryBytes(1) > 0,
        "--keys, --threads, --fill-threads, --memory-mib and --iteration-millis must be at least 1");
    require(
        streamLength(0) >= MIN_STREAM_LENGTH && streamLength(0) <= MAX_STREAM_LENGTH,
        "--stream-length must be " + MIN_STREAM_LENGTH + " to " + MAX_STREAM_LENGTH);
    require(tarsRounds(0) > 0, "--tars-rounds must be at least 1");
    for (IndexSubject subject : subjects()) {
      require(
          tier != Tier.SSD || !subject.mapped(),
          subject.name() + " is mapped, and cannot do direct I/O");
      require(
          tier != Tier.SERVER || subject.servesRequests(),
          subject.name() + " has no adapter for the server's workloads");
    }
    require(tier != Tier.SERVER || options.fillThreads == 1, "server loads on one thread");
    Set<Workload> workloads = workloads();
    require(
        tier.possibleWorkloads().containsAll(workloads),
        "this part has only the workloads " + tier.possibleWorkloads());
    options.provide(subjects());
    if (workloads.contains(Workload.TARS)) {
      if (!Files.exists(Checkout.data().resolve("versions.txt"))) {
        Checkout.runScript("fetch-linux", List.of());
      }
      tarsKeys = TarStream.load(Checkout.data()).distinct();
    }
    for (long keys : sizes) {
      capacities.put(keys, capacity(keys));
    }
  }

  private long capacity(long keys) throws IOException {
    long capacity = keys;
    for (Workload workload : workloads()) {
      capacity +=
          switch (workload) {
            case MIX -> threads().stream().mapToLong(n -> MixBenchmark.allowance(keys, n)).sum();
            case GENERATED ->
                StreamBenchmark.input(workload, streamLength(keys), data()).distinct();
            default -> 0;
          };
    }
    return capacity;
  }

  @Override
  public Path defaultDirectory() {
    try {
      return tier == Tier.MEMORY ? options.tmpfs : Files.createDirectories(Checkout.data());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    for (IndexSubject subject : Part.inTurn(subjects(), run)) {
      boolean elsewhere = tier != Tier.MEMORY && subject.mapped();
      Map<String, Double> smallerRates = new HashMap<>();
      long smallerKeys = 0;
      for (long keys : capacities.keySet()) {
        try (Scratch home = new Scratch(elsewhere ? options.tmpfs : scratch)) {
          Job job = job(subject, keys, home.path());
          Recorder here = recorder.in(home.path());
          long from = smallerKeys;
          measure(
              job,
              figure -> {
                Map<String, String> parameters = parameters(job, figure);
                figure.addTo(here, subject, parameters);
                Double smaller =
                    smallerRates.put(figure.workload() + figure.threads(), figure.value());
                if (smaller != null && SCALED.contains(figure.workload())) {
                  parameters.put("fromKeys", String.valueOf(from));
                  String name = figure.workload() + " slow-down";
                  here.add(name, subject, parameters, Unit.TIMES_AS_SLOW, smaller / figure.value());
                }
              });
        } finally {
          recorder.save();
        }
        smallerKeys = keys;
      }
    }
  }

  private void measure(Job job, Consumer<Figure> figures) throws IOException {
    options.run(job, tier == Tier.SERVER ? Worker.Task.SERVER_TRIAL : Worker.Task.TRIAL, figures);
    // The floor has no recovery to time.
    if (job.workloads().contains(Workload.CRASH)
        && IndexSubject.named(job.subject()).role() != Role.FLOOR) {
      Crash.measure(job, figures);
    }
  }

  private Job job(IndexSubject subject, long keys, Path home) {
    return new Job(
        subject.name(),
        home.toString(),
        data(),
        keys,
        Objects.requireNonNull(capacities.get(keys)),
        memoryBytes(keys),
        tier.onDisk(subject),
        workloads(),
        threads(),
        options.fillThreads,
        streamLength(keys),
        tarsRounds(keys),
        options.iterationMillis,
        options.capNanos(subject, keys),
        options.profiler);
  }

  private static Map<String, String> parameters(Job job, Figure figure) {
    Map<String, String> parameters = new HashMap<>();
    parameters.put("keys", String.valueOf(job.keys()));
    parameters.put("threads", String.valueOf(figure.threads()));
    parameters.put("memoryMiB", String.valueOf(job.memoryBytes() >> 20));
    parameters.put("direct", String.valueOf(job.direct()));
    if (figure.workload().startsWith(Workload.GENERATED.toString())) {
      parameters.put("streamLength", String.valueOf(job.streamLength()));
    }
    if (figure.workload().startsWith(Workload.TARS.toString())) {
      parameters.put("rounds", String.valueOf(job.tarsRounds()));
    }
    return parameters;
  }

  private List<IndexSubject> subjects() {
    return options.subjects(tier.subjects());
  }

  private Set<Workload> workloads() {
    if (!options.workloads.isEmpty()) {
      return EnumSet.copyOf(options.workloads.stream().map(Workload::named).toList());
    }
    Set<Workload> workloads = tier.workloads();
    if (quick) {
      workloads.remove(Workload.TARS);
    }
    return workloads;
  }

  private List<Integer> threads() {
    return options.threads.isEmpty() ? tier.threads() : List.copyOf(new TreeSet<>(options.threads));
  }

  private String data() {
    return workloads().contains(Workload.TARS) ? Checkout.data().toString() : "";
  }

  private long memoryBytes(long keys) {
    return options.memoryMib != null ? (long) options.memoryMib << 20 : tier.memoryBytes(keys);
  }

  /** By default, enough to reach the size of the filled index. */
  private int tarsRounds(long keys) {
    return options.tarsRounds != null
        ? options.tarsRounds
        : Math.clamp(Math.ceilDiv(keys, tarsKeys), MIN_TARS_ROUNDS, MAX_TARS_ROUNDS);
  }

  private int streamLength(long keys) {
    return options.streamLength != null
        ? options.streamLength
        : Math.clamp(keys / 2, MIN_STREAM_LENGTH, MAX_STREAM_LENGTH);
  }
}
