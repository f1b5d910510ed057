package dev.whorl.bench.report;

import dev.whorl.bench.report.Section.Sheet;
import java.util.List;
import java.util.stream.Collectors;

/** Lays a section out for the manual. */
final class Markdown {
  private Markdown() {}

  /** The section's text, with links to the files of its pictures. */
  static String of(Section section, List<String> links) {
    StringBuilder text = new StringBuilder("## " + escaped(section.title()) + "\n\n");
    text.append(escaped(section.conditions())).append("\n\n");
    for (Sheet sheet : section.sheets()) {
      text.append(escaped(sheet.title())).append("\n\n").append(line(sheet.header()));
      text.append("|---|").append("--:|".repeat(sheet.header().size() - 1)).append('\n');
      sheet.lines().forEach(cells -> text.append(line(cells)));
      text.append('\n');
    }
    for (int i = 0; i < links.size(); i++) {
      text.append(
          "![" + escaped(section.pictures().get(i).heading()) + "](" + links.get(i) + ")\n\n");
    }
    return text.toString();
  }

  private static String line(List<String> cells) {
    return cells.stream().map(Markdown::escaped).collect(Collectors.joining(" | ", "| ", " |\n"));
  }

  private static String escaped(String text) {
    return text.replaceAll("[\\\\|`*_\\[\\]<>&]", "\\\\$0").replaceAll("\\p{Cc}", "?");
  }
}
