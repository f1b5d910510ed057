package dev.whorl.bench.report;

import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Row;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.awt.Paint;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.CategoryAxis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.axis.ValueAxis;
import org.jfree.chart.labels.ItemLabelAnchor;
import org.jfree.chart.labels.ItemLabelPosition;
import org.jfree.chart.labels.StandardCategoryItemLabelGenerator;
import org.jfree.chart.plot.CategoryPlot;
import org.jfree.chart.plot.PlotOrientation;
import org.jfree.chart.plot.ValueMarker;
import org.jfree.chart.renderer.category.BarRenderer;
import org.jfree.chart.renderer.category.CategoryItemRenderer;
import org.jfree.chart.renderer.category.LineAndShapeRenderer;
import org.jfree.chart.renderer.category.StackedBarRenderer;
import org.jfree.chart.renderer.category.StandardBarPainter;
import org.jfree.chart.ui.TextAnchor;
import org.jfree.data.category.CategoryDataset;
import org.jfree.data.category.DefaultCategoryDataset;

/** The kinds of chart, in one style. Every axis starts at zero. */
public final class Charts {
  /** Okabe and Ito's colours, which colour-blind readers can tell apart. */
  private static final List<Color> COLOURS =
      Stream.of(0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0x999999)
          .map(Color::new)
          .toList();

  private static final Color TARGET = new Color(0xd55e00);
  private static final Font TEXT = new Font(Font.SANS_SERIF, Font.PLAIN, 11);

  private Charts() {}

  /** One figure of a bar chart. No two in a chart may have the same name. */
  public record Bar(String name, Role role, double value) {}

  /** A bar for each row's median. */
  public static JFreeChart bars(String title, List<Row> rows, Function<Row, String> name) {
    return bars(
        title,
        Section.grouped(rows, name).values().stream()
            .map(List::getFirst)
            .map(row -> new Bar(name.apply(row), row.role(), row.median()))
            .toList());
  }

  /** Bars: blue for ours, light blue for the release, orange for a peer, grey for the floor. */
  public static JFreeChart bars(String title, List<Bar> bars) {
    DefaultCategoryDataset data = new DefaultCategoryDataset();
    bars.forEach(bar -> data.addValue(drawable(bar.value()), "", bar.name()));
    BarRenderer renderer =
        new BarRenderer() {
          @Override
          public Paint getItemPaint(int series, int bar) {
            return switch (bars.get(bar).role()) {
              case OURS -> COLOURS.get(0);
              case RELEASE -> COLOURS.get(4);
              case PEER -> COLOURS.get(1);
              case FLOOR -> COLOURS.getLast();
            };
          }
        };
    renderer.setDefaultItemLabelGenerator(
        new StandardCategoryItemLabelGenerator() {
          @Override
          public String generateLabel(CategoryDataset all, int series, int bar) {
            return Section.figure(bars.get(bar).value());
          }
        });
    renderer.setDefaultItemLabelsVisible(true);
    renderer.setDefaultItemLabelFont(TEXT);
    renderer.setDefaultPositiveItemLabelPosition(
        new ItemLabelPosition(ItemLabelAnchor.OUTSIDE3, TextAnchor.CENTER_LEFT));
    JFreeChart chart = chart(title, data, flat(renderer), PlotOrientation.HORIZONTAL, false);
    CategoryPlot plot = chart.getCategoryPlot();
    plot.getRangeAxis().setUpperMargin(0.3);
    plot.getRangeAxis().setVisible(false);
    plot.setRangeGridlinesVisible(false);
    return chart;
  }

  /** Draws a dashed line across a chart at {@code target}, and returns the chart. */
  public static JFreeChart withTarget(JFreeChart chart, double target) {
    if (Double.isFinite(target) && target > 0) {
      CategoryPlot plot = chart.getCategoryPlot();
      BasicStroke dashes =
          new BasicStroke(
              1.5f, BasicStroke.CAP_BUTT, BasicStroke.JOIN_MITER, 1, new float[] {4, 3}, 0);
      plot.addRangeMarker(new ValueMarker(target, TARGET, dashes));
      ValueAxis axis = plot.getRangeAxis();
      axis.setUpperBound(Math.max(axis.getUpperBound(), 1.1 * target));
    }
    return chart;
  }

  /** A bar for each subject, made of its rows. */
  public static JFreeChart stacked(String title, List<Row> rows, Function<Row, String> piece) {
    return chart(
        title,
        data(rows, piece, Row::subject),
        flat(new StackedBarRenderer()),
        PlotOrientation.HORIZONTAL,
        true);
  }

  /** A line through the rows, in their order. */
  public static JFreeChart line(String title, List<Row> rows, Function<Row, String> step) {
    return lines(title, rows, _ -> "", step);
  }

  /** A line through the rows of each series, with a legend if there are several. */
  public static JFreeChart lines(
      String title, List<Row> rows, Function<Row, String> series, Function<Row, String> step) {
    CategoryDataset data = data(rows, series, step);
    LineAndShapeRenderer renderer = new LineAndShapeRenderer();
    renderer.setAutoPopulateSeriesStroke(false);
    renderer.setDefaultStroke(new BasicStroke(2));
    JFreeChart chart =
        chart(title, data, renderer, PlotOrientation.VERTICAL, data.getRowCount() > 1);
    CategoryAxis steps = chart.getCategoryPlot().getDomainAxis();
    steps.setCategoryMargin(0);
    steps.setMaximumCategoryLabelWidthRatio(2);
    chart.getCategoryPlot().getRangeAxis().setUpperMargin(0.1);
    return chart;
  }

  private static CategoryDataset data(
      List<Row> rows, Function<Row, String> series, Function<Row, String> category) {
    DefaultCategoryDataset data = new DefaultCategoryDataset();
    for (Row row : rows) {
      data.addValue(drawable(row.median()), series.apply(row), category.apply(row));
    }
    return data;
  }

  private static double drawable(double value) {
    return Double.isFinite(value) ? value : 0;
  }

  private static BarRenderer flat(BarRenderer renderer) {
    renderer.setBarPainter(new StandardBarPainter());
    renderer.setShadowVisible(false);
    return renderer;
  }

  private static JFreeChart chart(
      String title,
      CategoryDataset data,
      CategoryItemRenderer renderer,
      PlotOrientation orientation,
      boolean legend) {
    for (int series = 0; series < data.getRowCount(); series++) {
      renderer.setSeriesPaint(series, COLOURS.get(series % COLOURS.size()));
    }
    CategoryPlot plot = new CategoryPlot(data, new CategoryAxis(), new NumberAxis(), renderer);
    plot.setOrientation(orientation);
    plot.setOutlineVisible(false);
    plot.getDomainAxis().setTickLabelFont(TEXT);
    plot.getDomainAxis().setMaximumCategoryLabelWidthRatio(0.5f);
    plot.getRangeAxis().setTickLabelFont(TEXT);
    JFreeChart chart = new JFreeChart(title, TEXT.deriveFont(Font.BOLD, 12), plot, legend);
    chart.setBackgroundPaint(Color.WHITE);
    if (legend) {
      chart.getLegend().setItemFont(TEXT);
    }
    return chart;
  }
}
