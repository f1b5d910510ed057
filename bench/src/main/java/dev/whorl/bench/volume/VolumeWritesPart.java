package dev.whorl.bench.volume;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Subject;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import dev.whorl.volume.Persistence;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import picocli.CommandLine.Option;

/** The device writes that the volume and its baselines save, against no deduplication. */
public final class VolumeWritesPart implements Part {
  static final String PERSISTENCE = "persistence";

  private static final Subject IDEAL =
      new Subject.Described(
          "duplicates", Role.FLOOR, "only blocks never seen before, and no metadata");
  private static final Subject SHADOWING =
      new Subject.Described(
          "shadowing",
          Role.PEER,
          "counted on real trees; under strong persistence 16 requests share a transaction");
  private static final Subject UNMERGED =
      new Subject.Described("ordering", Role.PEER, "the volume, with a commit for each request");
  private static final Subject UNDELAYED =
      new Subject.Described("no delay", Role.OURS, "the volume, merging only what happens to meet");
  private static final Subject WHORL = new Subject.Described("whorl", Role.OURS, "the defaults");

  @Option(
      names = "--volume-fio-mib",
      paramLabel = "N",
      description = "volume-writes: how much each fio job writes.")
  private int mebibytes = 256;

  private final Map<String, Workload> workloads = new LinkedHashMap<>();

  @Override
  public void prepare() throws IOException {
    Checkout.runScript("lib/install-missing", List.of("fio"));
    List<Path> images = Checkout.images();
    workloads.put("two images", Workload.copying(images.subList(0, 2)));
    workloads.put("updates", Workload.updating(images));
    for (int percent : List.of(25, 50, 75)) {
      workloads.put("fio " + percent, Workload.fio(percent, mebibytes));
    }
  }

  @Override
  public Path defaultDirectory() {
    return Checkout.data();
  }

  /** The figures are counts, and vary by well under a point. */
  @Override
  public int defaultRuns() {
    return 1;
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    for (Map.Entry<String, Workload> workload : workloads.entrySet()) {
      measure(workload.getKey(), workload.getValue(), scratch, recorder);
    }
  }

  static void measure(String name, Workload workload, Path scratch, Recorder recorder)
      throws IOException {
    Duration delay = Duration.ofMillis(1);
    // These two do the same under either persistence.
    long ideal = bytes(workload, scratch, _ -> Sinks.ideal());
    long unmerged =
        bytes(
            workload,
            scratch,
            folder -> Sinks.volume(folder, Persistence.WEAK, Duration.ZERO, false));
    for (Persistence persistence : Persistence.values()) {
      boolean strong = persistence == Persistence.STRONG;
      Map<Subject, Long> written = new LinkedHashMap<>();
      written.put(IDEAL, ideal);
      written.put(
          SHADOWING,
          bytes(
              workload, scratch, _ -> new Shadowing(strong ? Workload.DEPTH : Integer.MAX_VALUE)));
      written.put(UNMERGED, unmerged);
      if (strong) {
        written.put(
            UNDELAYED,
            bytes(
                workload,
                scratch,
                folder -> Sinks.volume(folder, persistence, Duration.ZERO, true)));
      }
      written.put(
          WHORL,
          bytes(workload, scratch, folder -> Sinks.volume(folder, persistence, delay, true)));
      double plain = (double) bytes(workload, scratch, folder -> Sinks.plain(folder, persistence));
      Map<String, String> parameters =
          Map.of(PERSISTENCE, persistence.name().toLowerCase(Locale.ROOT));
      written.forEach(
          (subject, bytes) ->
              recorder.add(name, subject, parameters, Unit.PERCENT, 100 * bytes / plain));
    }
  }

  private static long bytes(Workload workload, Path scratch, Function<Path, Sink> subject)
      throws IOException {
    try (Scratch folder = new Scratch(scratch);
        Sink sink = subject.apply(folder.path())) {
      workload.prepare(sink);
      long before = sink.deviceBytes();
      workload.run(sink, scratch);
      return sink.deviceBytes() - before;
    }
  }
}
