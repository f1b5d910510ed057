package dev.whorl.bench.backup;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The parts that run whole commands, and the options that they share. */
public final class BackupParts {
  private static final int ALL_VERSIONS = 5;

  @Mixin private Tools tools = new Tools();
  @Mixin private RepositoryScalePart.Settings scale = new RepositoryScalePart.Settings();

  @Option(
      names = "--unchanged",
      description = "tars, trees, images, random, binary: also back up the last input again.")
  private boolean unchanged;

  @Option(
      names = "--versions",
      paramLabel = "N",
      description = "tars, trees, images: use only the oldest N versions.")
  private int versions = ALL_VERSIONS;

  @Option(names = "--random-mib", paramLabel = "N", description = "random: the size of the file.")
  private int randomMebibytes = 2048;

  @Option(
      names = "--large-mib",
      paramLabel = "N",
      description = "large: the size of the larger file.")
  private int largeMebibytes = 13_000;

  /** The parts by name, in the order in which they run. */
  public Map<String, Part> parts() {
    Map<String, Part> parts = new LinkedHashMap<>();
    parts.put("tars", new Contest(_ -> linux("tars", ".tar"), "fetch-linux"));
    parts.put("images", new Contest(_ -> linux("images", ".img"), "fetch-linux", "make-images"));
    parts.put("random", new Contest(this::random));
    parts.put("binary", new Contest(_ -> jdk()));
    parts.put("large", new LargePart(tools.withPeers(), () -> largeMebibytes));
    parts.put("repository-scale", new RepositoryScalePart(tools.withPeers(), scale));
    // Last, because it ends by deleting many files: see Series.
    parts.put("trees", new Contest(_ -> linux("trees", ""), "fetch-linux"));
    return parts;
  }

  /** It restores trees too, so it must not run just after them. */
  public Part s3() {
    return new S3Part(tools.withPeers("restic"));
  }

  private Series linux(String folder, String suffix) throws IOException {
    List<String> names =
        Checkout.linux(folder, suffix).stream()
            .limit(versions)
            .map(path -> path.getFileName().toString())
            .toList();
    return new Series(Checkout.data().resolve(folder), names, unchanged);
  }

  private Series random(Path scratch) throws IOException {
    String name = "random-" + randomMebibytes + "-MiB";
    if (!Files.exists(scratch.resolve(name))) {
      Synthetic.RANDOM.write(scratch.resolve(name), (long) randomMebibytes << 20);
    }
    return new Series(scratch, List.of(name), unchanged);
  }

  private Series jdk() throws IOException {
    Path jdk = Path.of(System.getProperty("java.home")).toRealPath();
    return new Series(
        Objects.requireNonNull(jdk.getParent()), List.of(jdk.getFileName().toString()), unchanged);
  }

  /** Finds a part's input, or makes it in the part's scratch folder. */
  private interface Input {
    Series in(Path scratch) throws IOException;
  }

  /** The tools take turns on one input. */
  private final class Contest implements Part {
    private final Input input;
    private final List<String> scripts;
    private List<Tool> chosen = List.of();

    /** The {@code scripts} prepare what the input needs. */
    Contest(Input input, String... scripts) {
      this.input = input;
      this.scripts = List.of(scripts);
    }

    @Override
    public void prepare() throws IOException {
      if (versions < 1 || versions > ALL_VERSIONS) {
        throw new IllegalArgumentException("--versions must be 1 to " + ALL_VERSIONS);
      }
      if (randomMebibytes < 1) {
        throw new IllegalArgumentException("--random-mib must be at least 1");
      }
      chosen = tools.withPeers("restic", "borg").prepare();
      for (String script : scripts) {
        Checkout.runScript(script, List.of());
      }
    }

    @Override
    public Path defaultDirectory() {
      return Checkout.data();
    }

    @Override
    public void run(int run, Path scratch, Recorder recorder) throws IOException {
      Series series = input.in(scratch);
      for (Tool tool : Part.inTurn(chosen, run)) {
        series.measure(tool, scratch, recorder);
        recorder.save();
      }
    }
  }
}
