package dev.whorl.cli.cache;

import dev.whorl.device.io.Failures;
import dev.whorl.flashcache.CacheStatistics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;

/** Draws misses and flash writes against the cache's size, a line for each policy, as SVG. */
final class SizeChart {
  /** Okabe and Ito's, which colour-blind readers can tell apart. */
  private static final List<String> COLOURS =
      List.of("#e69f00", "#cc79a7", "#56b4e9", "#0072b2", "#009e73", "#999999");

  private static final int PANEL_WIDTH = 480;
  private static final int LEFT = 60;
  private static final int WIDTH = 380;
  private static final int BOTTOM = 280;
  private static final int HEIGHT = 240;
  private static final int MAX_LABELS = 8;

  private final StringBuilder svg = new StringBuilder();
  private final List<Trial> trials;
  private final List<String> policies;
  private final List<Integer> sizes;

  private SizeChart(List<Trial> trials) {
    this.trials = trials;
    policies = trials.stream().map(Trial::policy).distinct().toList();
    sizes = trials.stream().map(Trial::blocks).distinct().toList();
  }

  static void write(List<Trial> trials, Path file) {
    try {
      Files.writeString(file, new SizeChart(trials).draw());
    } catch (IOException e) {
      throw Failures.of("write", file, e);
    }
  }

  private String draw() {
    add(
        "<svg xmlns='http://www.w3.org/2000/svg' width='960' height='360' font-family='sans-serif' font-size='12'>");
    add("<rect width='960' height='360' fill='white'/>");
    panel(0, "Misses", all -> all.requests() - all.hits());
    panel(PANEL_WIDTH, "Flash writes", CacheStatistics::flashWrites);
    for (int i = 0; i < policies.size(); i++) {
      add("<rect x='%d' y='338' width='20' height='4' fill='%s'/>", LEFT + 110 * i, COLOURS.get(i));
      add("<text x='%d' y='344'>%s</text>", LEFT + 110 * i + 26, policies.get(i));
    }
    add("</svg>");
    return svg.toString();
  }

  private void panel(int offset, String title, ToLongFunction<CacheStatistics> count) {
    ToDoubleFunction<Trial> share =
        trial -> {
          CacheStatistics all = trial.simulator().statistics();
          return Figures.share(count.applyAsLong(all), all);
        };
    double top = 5 * Math.max(1, Math.ceil(trials.stream().mapToDouble(share).max().orElse(0) / 5));
    add("<g transform='translate(%d)'>", offset + LEFT);
    add("<text y='22' font-weight='bold'>%s, in percent of requests</text>", title);
    axes(top);
    for (Trial trial : trials) {
      String colour = COLOURS.get(policies.indexOf(trial.policy()));
      double y = BOTTOM - HEIGHT * share.applyAsDouble(trial) / top;
      add("<circle cx='%.1f' cy='%.1f' r='3' fill='%s'/>", x(trial.blocks()), y, colour);
      int before = trials.indexOf(trial) - policies.size();
      if (before >= 0) {
        Trial last = trials.get(before);
        add(
            "<path d='M%.1f %.1fL%.1f %.1f' stroke='%s' stroke-width='2'/>",
            x(last.blocks()),
            BOTTOM - HEIGHT * share.applyAsDouble(last) / top,
            x(trial.blocks()),
            y,
            colour);
      }
    }
    add("</g>");
  }

  private void axes(double top) {
    for (int step = 0; step <= 5; step++) {
      int y = BOTTOM - HEIGHT * step / 5;
      add("<path d='M0 %dh%d' stroke='#ddd'/>", y, WIDTH);
      add("<text x='-8' y='%d' text-anchor='end'>%.0f</text>", y + 4, top * step / 5);
    }
    for (int i = 0; i < sizes.size(); i += Math.ceilDiv(sizes.size(), MAX_LABELS)) {
      add("<text x='%.1f' y='298' text-anchor='middle'>%,d</text>", x(sizes.get(i)), sizes.get(i));
    }
    add("<text x='%d' y='318' text-anchor='middle'>Blocks in the cache</text>", WIDTH / 2);
  }

  private double x(int blocks) {
    return WIDTH * (sizes.indexOf(blocks) + 0.5) / sizes.size();
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation's jar is not a dependency.
  private void add(String format, Object... values) {
    svg.append(String.format(Locale.ROOT, format, values)).append('\n');
  }
}
