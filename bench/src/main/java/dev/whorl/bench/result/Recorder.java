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
  private final Device device;
  private final String hardware = Hardware.describe();
  private final PrintWriter progress;

  /** Without a {@code device}, tmpfs counts as emulated and any other file system as real. */
  public Recorder(
      Results results, String part, Path directory, @Nullable Device device, PrintWriter progress)
      throws IOException {
    this.results = results;
    this.part = part;
    this.fileSystem = Files.getFileStore(directory).type();
    this.device =
        Objects.requireNonNullElse(
            device, fileSystem.equals("tmpfs") ? Device.EMULATED : Device.REAL);
    this.progress = progress;
  }

  /** Adds one run's figure. Only subjects with equal parameters are compared. */
  public void add(
      String workload, Subject subject, Map<String, String> parameters, Unit unit, double figure) {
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
            device,
            hardware));
    progress.printf(Locale.ROOT, "  %s, %s: %.2f %s%n", subject.name(), workload, figure, unit);
  }
}
