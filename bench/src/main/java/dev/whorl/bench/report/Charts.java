package dev.whorl.bench.report;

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
import org.jfree.chart.labels.ItemLabelAnchor;
import org.jfree.chart.labels.ItemLabelPosition;
import org.jfree.chart.labels.StandardCategoryItemLabelGenerator;
import org.jfree.chart.plot.CategoryPlot;
import org.jfree.chart.plot.PlotOrientation;
import org.jfree.chart.renderer.category.BarRenderer;
import org.jfree.chart.renderer.category.CategoryItemRenderer;
import org.jfree.chart.renderer.category.LineAndShapeRenderer;
import org.jfree.chart.renderer.category.StackedBarRenderer;
import org.jfree.chart.renderer.category.StandardBarPainter;
import org.jfree.chart.ui.TextAnchor;
import org.jfree.data.category.CategoryDataset;
import org.jfree.data.category.DefaultCategoryDataset;

/** The three kinds of chart, in one style. Every axis starts at zero. */
final class Charts {
  /** Okabe and Ito's colours, which colour-blind readers can tell apart. */
  private static final List<Color> COLOURS =
      Stream.of(0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0x999999)
          .map(Color::new)
          .toList();

  private static final Font TEXT = new Font(Font.SANS_SERIF, Font.PLAIN, 11);

  private Charts() {}

  /** A bar for each row: blue for ours, orange for a peer, grey for the floor. */
  static JFreeChart bars(String title, List<Row> rows, Function<Row, String> name) {
    return bars(
        title, List.copyOf(Section.grouped(rows, name).values()), data(rows, _ -> "", name));
  }

  private static JFreeChart bars(String title, List<List<Row>> bars, CategoryDataset data) {
    BarRenderer renderer =
        new BarRenderer() {
          @Override
          public Paint getItemPaint(int series, int bar) {
            return switch (bars.get(bar).getFirst().role()) {
              case OURS -> COLOURS.get(0);
              case PEER -> COLOURS.get(1);
              case FLOOR -> COLOURS.getLast();
            };
          }
        };
    renderer.setDefaultItemLabelGenerator(
        new StandardCategoryItemLabelGenerator() {
          @Override
          public String generateLabel(CategoryDataset all, int series, int bar) {
            return Section.figure(bars.get(bar).getFirst().median());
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

  /** A bar for each subject, made of its rows. */
  static JFreeChart stacked(String title, List<Row> rows, Function<Row, String> piece) {
    return chart(
        title,
        data(rows, piece, Row::subject),
        flat(new StackedBarRenderer()),
        PlotOrientation.HORIZONTAL,
        true);
  }

  /** A line through the rows, in their order. */
  static JFreeChart line(String title, List<Row> rows, Function<Row, String> step) {
    LineAndShapeRenderer renderer = new LineAndShapeRenderer();
    renderer.setSeriesStroke(0, new BasicStroke(2));
    JFreeChart chart =
        chart(title, data(rows, _ -> "", step), renderer, PlotOrientation.VERTICAL, false);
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
      data.addValue(
          Double.isFinite(row.median()) ? row.median() : 0, series.apply(row), category.apply(row));
    }
    return data;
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
