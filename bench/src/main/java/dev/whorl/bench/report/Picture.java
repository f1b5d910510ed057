package dev.whorl.bench.report;

import java.awt.Color;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.Rectangle;
import java.awt.RenderingHints;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;

/**
 * Small charts in a grid under one heading, which names the kind of device.
 *
 * @param name the stem of its file's name
 */
public record Picture(String name, String heading, List<JFreeChart> panels, int panelHeight) {
  private static final int WIDTH = 960;
  private static final int HEADING_HEIGHT = 32;

  byte[] png() {
    int columns = panels.size() <= 4 && panels.size() != 3 ? 2 : 3;
    int height = HEADING_HEIGHT + Math.ceilDiv(panels.size(), columns) * panelHeight;
    BufferedImage image = new BufferedImage(WIDTH, height, BufferedImage.TYPE_INT_RGB);
    Graphics2D canvas = image.createGraphics();
    try {
      canvas.setRenderingHint(
          RenderingHints.KEY_TEXT_ANTIALIASING, RenderingHints.VALUE_TEXT_ANTIALIAS_ON);
      canvas.setColor(Color.WHITE);
      canvas.fillRect(0, 0, WIDTH, height);
      canvas.setColor(Color.BLACK);
      canvas.setFont(new Font(Font.SANS_SERIF, Font.BOLD, 14));
      canvas.drawString(heading, 8, 20);
      int width = WIDTH / columns;
      for (int i = 0; i < panels.size(); i++) {
        panels
            .get(i)
            .draw(
                canvas,
                new Rectangle(
                    i % columns * width,
                    HEADING_HEIGHT + i / columns * panelHeight,
                    width,
                    panelHeight));
      }
      return ChartUtils.encodeAsPNG(image);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      canvas.dispose();
    }
  }
}
