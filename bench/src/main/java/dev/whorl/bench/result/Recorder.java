package dev.whorl.bench.result;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Takes the figures of one part, and labels them with where they were measured. */
public final class Recorder {
  private final Results results;
  private final String part;
  private final String fileSystem;
  private final @Nullable Device label;
  private final String hardware = Hardware.describe();
  private final PrintWriter progress;
  private @Nullable Path file;

  /** Without a {@code device}, tmpfs counts as emulated and any other file system as real. */
  public Recorder(
      Results results, String part, Path directory, @Nullable Device device, PrintWriter progress)
      throws IOException {
    this.results = results;
    this.part = part;
    this.fileSystem = Files.getFileStore(directory).type();
    this.label = device;
    this.progress = progress;
  }

  /** A recorder for the figures of the same part that are measured in another folder. */
  public Recorder in(Path directory) throws IOException {
    return new Recorder(results, part, directory, label, progress);
  }

  /** Names the file that {@link #save} writes. */
  public void saveTo(Path resultFile) {
    file = resultFile;
  }

  /** Writes the results so far, so that a long run that is stopped keeps them. */
  public void save() throws IOException {
    if (file != null) {
      results.write(file);
    }
  }

  /** Adds one run's figure. Only subjects with equal parameters are compared. */
  public void add(
      String workload, Subject subject, Map<String, String> parameters, Unit unit, double figure) {
    add(workload, subject, parameters, unit, figure, false);
  }

  /** The same, for work that a time cap may have stopped early. */
  public void add(
      String workload,
      Subject subject,
      Map<String, String> parameters,
      Unit unit,
      double figure,
      boolean capped) {
    Map<String, String> all = new TreeMap<>(parameters);
    all.put("fileSystem", fileSystem);
    results.add(
        new Row(
            part,
            workload,
            subject.name(),
            subject.role(),
            subject.note(),
            all,
            unit,
            List.of(figure),
            figure,
            null,
            capped,
            Objects.requireNonNullElse(
                label, fileSystem.equals("tmpfs") ? Device.EMULATED : Device.REAL),
            hardware));
    String threads = parameters.getOrDefault("threads", "1");
    String name = threads.equals("1") ? workload : workload + " on " + threads + " threads";
    progress.printf(Locale.ROOT, "  %s, %s: %.3f %s%n", subject.name(), name, figure, unit);
  }

  /** A recorder of the same part for figures whose device the part knows better than the user. */
  public Recorder labelled(Device known, Path directory) throws IOException {
    return new Recorder(results, part, directory, known, progress);
  }
}
