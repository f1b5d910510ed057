package dev.whorl.bench.backup;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** The parts that back up the Linux sources, and the options that they share. */
public final class BackupParts {
  private static final int ALL_VERSIONS = 5;

  @Option(
      names = "--tools",
      split = ",",
      paramLabel = "NAME",
      description = "tars, trees: the programs to time.")
  private List<String> toolNames = List.of("whorl", "restic");

  @Option(
      names = "--versions",
      paramLabel = "N",
      description = "tars, trees: use only the oldest N versions.")
  private int versions = ALL_VERSIONS;

  /** The parts by name, in the order in which they run. */
  public Map<String, Part> parts() {
    Map<String, Part> parts = new LinkedHashMap<>();
    parts.put("tars", new Linux("tars", ".tar"));
    parts.put("trees", new Linux("trees", ""));
    return parts;
  }

  private static Tool tool(String name) throws IOException {
    return switch (name) {
      case "whorl" -> new WhorlTool(List.of(Checkout.root().resolve("whorl").toString()));
      case "restic" -> {
        Checkout.runScript("lib/install-missing", List.of("restic"));
        yield ResticTool.installed();
      }
      default ->
          throw new IllegalArgumentException("no tool '" + name + "'. Choose from [whorl, restic]");
    };
  }

  private final class Linux implements Part {
    private final String folder;
    private final String suffix;
    private final List<Tool> tools = new ArrayList<>();

    Linux(String folder, String suffix) {
      this.folder = folder;
      this.suffix = suffix;
    }

    @Override
    public void prepare() throws IOException {
      if (versions < 1 || versions > ALL_VERSIONS) {
        throw new IllegalArgumentException("--versions must be 1 to " + ALL_VERSIONS);
      }
      for (String name : toolNames) {
        tools.add(tool(name));
      }
      Checkout.runScript("lib/install-missing", List.of("time"));
      Checkout.runScript("fetch-linux", List.of());
    }

    @Override
    public Path defaultDirectory() {
      return Checkout.data();
    }

    @Override
    public void run(int run, Path scratch, Recorder recorder) throws IOException {
      List<String> names =
          Files.readAllLines(Checkout.data().resolve("versions.txt")).stream()
              .limit(versions)
              .map(line -> line.split(" ", 2)[0] + suffix)
              .toList();
      Series series = new Series(Checkout.data().resolve(folder), names);
      for (Tool tool : Part.inTurn(tools, run)) {
        series.measure(tool, scratch.resolve(tool.name()), recorder);
      }
    }
  }
}
