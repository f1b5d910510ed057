package dev.whorl.bench.report;

import dev.whorl.bench.cache.CacheSection;
import dev.whorl.bench.chunking.HintsSection;
import dev.whorl.bench.restore.DasmSection;
import dev.whorl.bench.result.Results;
import dev.whorl.bench.result.Row;
import dev.whorl.bench.volume.VolumeWritesSection;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Writes {@code report.html}, {@code report.md} and {@code charts/} beside the result files. */
public final class Report {
  private Report() {}

  /**
   * Reports on every result file in a folder, and returns the page.
   *
   * @param warnings is told of each JSON file that is passed over
   */
  public static Path write(Path folder, Consumer<String> warnings) throws IOException {
    System.setProperty("java.awt.headless", "true");
    List<Section> sections = sections(rows(folder, warnings));
    Files.createDirectories(folder.resolve("charts"));
    HtmlPage page = new HtmlPage();
    StringBuilder markdown = new StringBuilder("# Whorl benchmarks\n\n");
    Set<String> taken = new HashSet<>();
    for (Section section : sections) {
      List<byte[]> images = section.pictures().stream().map(Picture::png).toList();
      List<String> links =
          section.pictures().stream().map(picture -> link(picture, taken)).toList();
      for (int i = 0; i < images.size(); i++) {
        Files.write(folder.resolve(links.get(i)), images.get(i));
      }
      page.add(section, images);
      markdown.append(Markdown.of(section, links));
    }
    Files.writeString(folder.resolve("report.md"), markdown);
    return Files.writeString(folder.resolve("report.html"), page.text());
  }

  private static List<Row> rows(Path folder, Consumer<String> warnings) throws IOException {
    List<Row> rows = new ArrayList<>();
    if (Files.isDirectory(folder)) {
      try (Stream<Path> files = Files.list(folder)) {
        for (Path file :
            files.filter(path -> path.toString().endsWith(".json")).sorted().toList()) {
          try {
            rows.addAll(Results.read(file).rows());
          } catch (IOException e) {
            warnings.accept(String.valueOf(e.getMessage()).replaceAll("\\p{Cc}", "?"));
          }
        }
      }
    }
    if (rows.isEmpty()) {
      throw new IllegalArgumentException(folder + " holds no results: run a part first");
    }
    return rows;
  }

  private static List<Section> sections(List<Row> all) {
    List<Section> sections = new ArrayList<>(TargetSection.of(all));
    Section.grouped(all, Row::part)
        .forEach(
            (part, rows) ->
                sections.addAll(
                    switch (part) {
                      case "hints" -> HintsSection.of(rows);
                      case "paper" -> PaperSections.paper(rows);
                      case "slow-disk" -> PaperSections.slowDisk(rows);
                      case "dasm" -> DasmSection.of(rows);
                      case "cache" -> CacheSection.of(rows);
                      case "volume-writes" -> VolumeWritesSection.of(rows);
                      default -> Comparisons.of(rows);
                    }));
    return sections;
  }

  private static String link(Picture picture, Set<String> taken) {
    String stem = picture.name().replaceAll("[^A-Za-z0-9]+", "-");
    String name = stem;
    for (int copy = 2; !taken.add(name); copy++) {
      name = stem + "-" + copy;
    }
    return "charts/" + name + ".png";
  }
}
