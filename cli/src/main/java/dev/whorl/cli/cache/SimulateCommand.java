package dev.whorl.cli.cache;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.flashcache.CacheOptions;
import dev.whorl.flashcache.CachePolicy;
import dev.whorl.flashcache.CacheSimulator;
import dev.whorl.flashcache.CacheStatistics;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code whorl cache simulate}. */
@Command(
    description = "Run cache policies on a block trace, and compare them.",
    footer = {
      "%nExample:",
      "  whorl cache simulate OLTP.lis.zst --policy arc --blocks 5000",
      "  whorl cache simulate vm.trace --policy lru,d-arc --blocks 4000..64000 \\",
      "      --chart vm.svg"
    })
final class SimulateCommand extends Action {
  private static final int MAX_SIZES = 64;
  private static final Pattern SIZES = Pattern.compile("([1-9]\\d{0,8})(?:\\.\\.([1-9]\\d{0,8}))?");

  @Parameters(
      paramLabel = "TRACE",
      description = "In FIU's or ARC's format; plain, gzip or zstd. - is standard input.")
  Path trace = Path.of("");

  @Option(
      names = "--policy",
      paramLabel = "POLICY",
      split = ",",
      order = 1,
      description = "Any of lru, arc, d-lru, d-arc, cd-arc and nitro. Default: all.")
  List<String> policies = new ArrayList<>();

  @Option(
      names = "--blocks",
      paramLabel = "N",
      split = ",",
      required = true,
      order = 2,
      description = "Sizes of the Data Cache, in blocks of 4 KiB. FROM..TO doubles its way up.")
  List<String> sizes = new ArrayList<>();

  @Mixin PolicyOptions policyOptions = new PolicyOptions();

  @Option(
      names = "--compression-ratio",
      paramLabel = "R",
      order = 22,
      description = "By how much blocks shrink under cd-arc and nitro. Default: 2.")
  double compressionRatio = 2;

  @Option(
      names = "--chart",
      paramLabel = "FILE",
      order = 23,
      description = "Draw misses and flash writes by size into this SVG file.")
  @Nullable Path chart;

  @Override
  protected Exit run(Environment environment, Output output) {
    if (chart != null && !chart.toString().toLowerCase(Locale.ROOT).endsWith(".svg")) {
      throw Failure.usage("the chart is SVG, so its name must end in .svg", "");
    }
    List<Trial> trials = Failure.checking(this::trials);
    try (BlockTrace requests = BlockTrace.open(trace, environment.in())) {
      requests.forEach(
          (written, address, high, low) -> {
            for (Trial trial : trials) {
              if (written) {
                trial.simulator().write(address, high, low);
              } else {
                trial.simulator().read(address, high, low);
              }
            }
          });
    }
    if (trials.getFirst().simulator().statistics().requests() == 0) {
      output.warn("the trace holds no requests");
    }
    print(trials, output);
    if (chart != null) {
      SizeChart.write(trials, chart);
    }
    return Exit.DONE;
  }

  private List<Trial> trials() {
    List<String> names =
        policies.isEmpty() ? Stream.of(CachePolicy.values()).map(Words::name).toList() : policies;
    List<CacheOptions> chosen =
        names.stream()
            .map(name -> name.toLowerCase(Locale.ROOT))
            .distinct()
            .map(name -> policyOptions.apply(CacheOptions.defaults(), name))
            .toList();
    List<Trial> trials = new ArrayList<>();
    for (int blocks : blockCounts()) {
      for (CacheOptions options : chosen) {
        CacheSimulator simulator = new CacheSimulator(blocks, options, compressionRatio);
        trials.add(new Trial(Words.name(options.policy()), blocks, simulator));
      }
    }
    return trials;
  }

  private Set<Integer> blockCounts() {
    Set<Integer> counts = new TreeSet<>();
    for (String size : sizes) {
      Matcher range = SIZES.matcher(size);
      if (!range.matches()) {
        throw Failure.usage(
            "--blocks cannot be '" + size + "'", "Give counts such as 1000,5000 or 1000..16000.");
      }
      int from = Integer.parseInt(range.group(1));
      int to = range.group(2) == null ? from : Integer.parseInt(range.group(2));
      for (int count = Math.min(from, to); count < Math.max(from, to); count *= 2) {
        counts.add(count);
      }
      counts.add(Math.max(from, to));
    }
    if (counts.isEmpty() || counts.size() > MAX_SIZES) {
      throw Failure.usage("--blocks takes from 1 to " + MAX_SIZES + " sizes", "");
    }
    return counts;
  }

  private static void print(List<Trial> trials, Output output) {
    if (trials.size() == 1) {
      Figures.print(trials.getFirst().simulator().statistics(), output);
    } else {
      printTable(trials, output);
    }
    Json json = output.json().array("results");
    for (Trial trial : trials) {
      json.object().put("policy", trial.policy()).put("blocks", trial.blocks());
      Figures.put(trial.simulator().statistics(), json);
      json.end();
    }
    json.end();
  }

  private static void printTable(List<Trial> trials, Output output) {
    String format = "%11s  %-6s %8s %12s %13s %16s %13s";
    output.count("Requests", "requests", trials.getFirst().simulator().statistics().requests());
    output.line("");
    output.line(
        format.formatted(
            "Blocks",
            "Policy",
            "Hits",
            "Read misses",
            "Write misses",
            "Historical hits",
            "Flash writes"));
    for (Trial trial : trials) {
      CacheStatistics all = trial.simulator().statistics();
      output.line(
          format.formatted(
              Words.number(trial.blocks()),
              trial.policy(),
              Figures.percent(all.hits(), all),
              Figures.percent(all.readMisses(), all),
              Figures.percent(all.writeMisses(), all),
              Figures.percent(all.historicalHits(), all),
              Figures.percent(all.flashWrites(), all)));
    }
  }
}
