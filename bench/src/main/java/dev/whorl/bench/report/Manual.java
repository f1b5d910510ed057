package dev.whorl.bench.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Keeps the charts of a page of the manual in step with the results. */
public final class Manual {
  private static final Pattern CHART = Pattern.compile("]\\((charts/[A-Za-z0-9-]+\\.png)\\)");

  private Manual() {}

  /**
   * Replaces each chart that the page shows with the report's chart of that name, if it has one.
   */
  public static void redraw(Path page, Path report, Consumer<String> messages) throws IOException {
    if (!Files.isRegularFile(page)) {
      throw new IllegalArgumentException(page + " is not a file");
    }
    Matcher links = CHART.matcher(Files.readString(page));
    while (links.find()) {
      Path drawn = report.resolve(links.group(1));
      Path shown = page.resolveSibling(links.group(1));
      if (Files.exists(drawn)) {
        Files.createDirectories(page.resolveSibling("charts"));
        Files.copy(drawn, shown, StandardCopyOption.REPLACE_EXISTING);
        messages.accept("Wrote " + shown);
      } else {
        messages.accept("No results for " + shown);
      }
    }
  }
}
