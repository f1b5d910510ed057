package dev.whorl.bench.report;

import dev.whorl.bench.report.Section.Sheet;
import java.util.Base64;
import java.util.List;

/** Builds a page that needs no other file and runs no script. All text is escaped. */
final class HtmlPage {
  private static final String HEAD =
      """
      <!DOCTYPE html>
      <html lang="en">
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>Whorl benchmarks</title>
      <style>
      body { font: 15px/1.45 system-ui, sans-serif; max-width: 960px; margin: 2em auto; padding: 0 1em; color: #222; background: #fff }
      h2 { margin-top: 2em; border-bottom: 1px solid #ccc }
      img { max-width: 100%; display: block; margin: 1.5em 0 }
      div { overflow-x: auto }
      table { border-collapse: collapse; margin: 1em 0; min-width: 60%; font-size: 13px; font-variant-numeric: tabular-nums }
      caption { text-align: left; font-weight: 600; padding: .3em 0 }
      th, td { padding: .2em .7em; text-align: right; white-space: nowrap; border-bottom: 1px solid #e4e4e4 }
      th:first-child, td:first-child { text-align: left }
      </style>
      <h1>Whorl benchmarks</h1>
      <p>A figure is the median of its runs, on a <b>real</b> device, an <b>emulated</b> one (such as tmpfs for
      persistent memory) or a <b>modelled</b> one (processor time plus a virtual clock). In comparisons, Whorl is blue,
      peers are orange, and the floor is grey.</p>
      """;

  private final StringBuilder contents = new StringBuilder();
  private final StringBuilder body = new StringBuilder();
  private int sections;

  /** Adds a section, with the PNG of each of its pictures. */
  void add(Section section, List<byte[]> images) {
    String id = "section-" + ++sections;
    contents.append("<li><a href=\"#" + id + "\">" + escaped(section.title()) + "</a></li>\n");
    body.append("<h2 id=\"" + id + "\">" + escaped(section.title()) + "</h2>\n");
    body.append(element("p", section.conditions()));
    for (int i = 0; i < images.size(); i++) {
      body.append(
          "<img alt=\""
              + escaped(section.pictures().get(i).heading())
              + "\" src=\"data:image/png;base64,");
      body.append(Base64.getEncoder().encodeToString(images.get(i))).append("\">\n");
    }
    section.sheets().forEach(this::table);
    body.append("<ul>");
    section.notes().forEach(note -> body.append(element("li", note)));
    body.append("</ul>\n");
  }

  String text() {
    return HEAD + "<ul>\n" + contents + "</ul>\n" + body + "</html>\n";
  }

  private void table(Sheet sheet) {
    body.append("<div><table>").append(element("caption", sheet.title()));
    line("th", sheet.header());
    sheet.lines().forEach(cells -> line("td", cells));
    body.append("</table></div>\n");
  }

  private void line(String tag, List<String> cells) {
    body.append("<tr>");
    cells.forEach(cell -> body.append(element(tag, cell)));
    body.append("</tr>\n");
  }

  private static String element(String tag, String text) {
    return "<" + tag + ">" + escaped(text) + "</" + tag + ">";
  }

  private static String escaped(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replaceAll("\\p{Cc}", "?");
  }
}
