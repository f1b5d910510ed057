package dev.whorl.bench;

import dev.whorl.bench.backup.BackupParts;
import dev.whorl.bench.backup.LazyBackupPart;
import dev.whorl.bench.cache.CacheFioPart;
import dev.whorl.bench.cache.CachePart;
import dev.whorl.bench.cache.SlowCachePart;
import dev.whorl.bench.chunking.HintsPart;
import dev.whorl.bench.index.IndexParts;
import dev.whorl.bench.index.Tier;
import dev.whorl.bench.paper.PaperPart;
import dev.whorl.bench.paper.SlowDiskPart;
import dev.whorl.bench.paper.TiersPart;
import dev.whorl.bench.report.Manual;
import dev.whorl.bench.report.Report;
import dev.whorl.bench.restore.DasmPart;
import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Results;
import dev.whorl.bench.result.Table;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import dev.whorl.bench.volume.VolumeSpeedPart;
import dev.whorl.bench.volume.VolumeWritesPart;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Runs the named parts. Each gives a table on standard output and a JSON file. */
@Command(
    name = "scripts/bench",
    sortOptions = false,
    showDefaultValues = true,
    abbreviateSynopsis = true,
    description = "Measures Whorl beside its peers. Run nothing else meanwhile.")
public final class Main implements Callable<Integer> {
  private static final String ALL = "all";
  private static final String REPORT = "report";

  /** The parts of the quick profile, which runs each once and small. */
  private static final List<String> QUICK = List.of("memory", "ssd", "scale");

  @Parameters(
      paramLabel = "PART",
      showDefaultValue = CommandLine.Help.Visibility.NEVER,
      completionCandidates = PartNames.class,
      description =
          "${COMPLETION-CANDIDATES}, all, or just the report. Without any, a quick profile.")
  private List<String> names = new ArrayList<>();

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  @Option(
      names = "--runs",
      paramLabel = "N",
      showDefaultValue = CommandLine.Help.Visibility.NEVER,
      description =
          "Alternating runs of each subject. By default 3, or 1 for large, lazy-backup, repository-scale, server-writes and the quick profile.")
  private @Nullable Integer chosenRuns;

  @Option(names = "--out", paramLabel = "DIR", description = "Where PART.json goes.")
  private Path out = Checkout.root().resolve("target/bench");

  @Option(names = "--append", description = "Add these runs to those already in PART.json.")
  private boolean append;

  @Option(
      names = "--manual",
      paramLabel = "FILE",
      description = "Redraw the charts that this Markdown page shows, such as docs/performance.md.")
  private @Nullable Path manual;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description =
          "The folder to measure in. By default /dev/shm for memory, else $WHORL_BENCH_DATA.")
  private @Nullable Path directory;

  @Option(
      names = "--device",
      paramLabel = "LABEL",
      description = "real, emulated or modelled. By default emulated on tmpfs, else real.")
  private @Nullable Device device;

  @Mixin private IndexParts indexes = new IndexParts();
  @Mixin private BackupParts backups = new BackupParts();
  @Spec private @Nullable CommandSpec spec;
  private final Map<String, Part> experiments = experiments();

  /** The parts that share no options. Those that each declares join the command's. */
  private static Map<String, Part> experiments() {
    Map<String, Part> parts = new LinkedHashMap<>();
    parts.put("hints", new HintsPart());
    parts.put("paper", new PaperPart());
    parts.put("slow-disk", new SlowDiskPart());
    parts.put("tiers", new TiersPart());
    parts.put("lazy-backup", new LazyBackupPart());
    parts.put("dasm", new DasmPart());
    parts.put("cache", new CachePart());
    parts.put("cache-fio", new CacheFioPart());
    parts.put("cache-slow", new SlowCachePart());
    parts.put("volume-writes", new VolumeWritesPart());
    parts.put("volume-speed", new VolumeSpeedPart());
    return parts;
  }

  public static void main(String[] arguments) {
    System.exit(commandLine().execute(arguments));
  }

  static CommandLine commandLine() {
    Main main = new Main();
    CommandSpec options = CommandSpec.forAnnotatedObject(main);
    main.experiments.forEach(
        (name, part) -> options.addMixin(name, CommandSpec.forAnnotatedObjectLenient(part)));
    return new CommandLine(options)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExecutionExceptionHandler(
            (failure, command, parsed) -> {
              boolean usage = failure instanceof IllegalArgumentException;
              command.getErr().println("bench: " + (usage ? failure.getMessage() : failure));
              return usage ? 2 : 1;
            });
  }

  @Override
  public Integer call() throws Exception {
    if (chosenRuns != null && chosenRuns < 1) {
      throw new IllegalArgumentException("--runs must be at least 1");
    }
    for (Map.Entry<String, Part> part : chosenParts().entrySet()) {
      measure(part.getKey(), part.getValue());
      report();
    }
    if (names.contains(REPORT)) {
      report();
    }
    return 0;
  }

  private void report() throws IOException {
    PrintWriter messages = Objects.requireNonNull(spec).commandLine().getErr();
    Path page = Report.write(out, warning -> messages.println("bench: " + warning));
    messages.println("Wrote " + page);
    if (manual != null) {
      Manual.redraw(manual, out, messages::println);
    }
  }

  private boolean quick() {
    return names.isEmpty();
  }

  private Map<String, Part> allParts() {
    Map<String, Part> all = new LinkedHashMap<>();
    all.put("memory", indexes.part(Tier.MEMORY, quick()));
    all.put("ssd", indexes.part(Tier.SSD, quick()));
    all.put("scale", indexes.part(Tier.SCALE, quick()));
    all.put("server", indexes.part(Tier.SERVER, quick()));
    all.put("server-writes", indexes.bytesWrittenPart());
    all.putAll(backups.parts());
    all.putAll(experiments);
    all.put("s3", backups.s3());
    return all;
  }

  private Map<String, Part> chosenParts() {
    Map<String, Part> all = allParts();
    for (String name : names) {
      if (!name.equals(ALL) && !name.equals(REPORT) && !all.containsKey(name)) {
        throw new IllegalArgumentException("no part '" + name + "'. Choose from " + all.keySet());
      }
    }
    if (!names.contains(ALL)) {
      all.keySet().retainAll(quick() ? QUICK : names);
    }
    return all;
  }

  private void measure(String name, Part part) throws Exception {
    CommandLine command = Objects.requireNonNull(spec).commandLine();
    Path file = Files.createDirectories(out).resolve(name + ".json");
    Results results = append && Files.exists(file) ? Results.read(file) : new Results();
    int runs = Objects.requireNonNullElse(chosenRuns, quick() ? 1 : part.defaultRuns());
    part.prepare();
    try (Scratch scratch = new Scratch(directory != null ? directory : part.defaultDirectory())) {
      Recorder recorder = new Recorder(results, name, scratch.path(), device, command.getErr());
      recorder.saveTo(file);
      for (int run = 0; run < runs; run++) {
        command.getErr().println(name + ": run " + (run + 1) + " of " + runs);
        part.run(run, scratch.path(), recorder);
        recorder.save();
      }
    }
    command.getOut().println(Table.of(results.rows()));
    command.getErr().println("Wrote " + file);
  }

  /** For the help. */
  static final class PartNames implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return new Main().allParts().keySet().iterator();
    }
  }
}
