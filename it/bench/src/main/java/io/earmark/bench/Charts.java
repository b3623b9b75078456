package io.earmark.bench;

import java.awt.BasicStroke;
import java.awt.Color;
import java.io.IOException;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.CategoryAxis;
import org.jfree.chart.axis.LogarithmicAxis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.plot.CategoryPlot;
import org.jfree.chart.renderer.category.LineAndShapeRenderer;
import org.jfree.data.category.DefaultCategoryDataset;

/** Draws throughput and p99 against clients. */
final class Charts {

  private static final int WIDTH = 720;
  private static final int HEIGHT = 400;

  /** Colours that stay apart for the colour-blind. Each line also has a shape. */
  private static final int[] COLOURS = {
    0xD55E00, 0xE69F00, 0x009E73, 0x56B4E9, 0x0072B2, 0xCC79A7, 0
  };

  private Charts() {}

  static void draw(List<Schedule.Standing> rows, Path directory) throws IOException {
    System.setProperty("java.awt.headless", "true");
    draw(
        rows,
        Score::perSecond,
        new NumberAxis("orders a second"),
        directory.resolve("throughput.png"));
    NumberAxis latency = new LogarithmicAxis("p99, ms");
    latency.setNumberFormatOverride(new DecimalFormat("0"));
    draw(rows, Score::p99Ms, latency, directory.resolve("p99.png"));
  }

  private static void draw(
      List<Schedule.Standing> rows, ToDoubleFunction<Score> figure, NumberAxis axis, Path file)
      throws IOException {
    DefaultCategoryDataset data = new DefaultCategoryDataset();
    for (Schedule.Standing row : rows) {
      int items = row.workload().items();
      String line = row.contender() + (items == 1 ? "" : ", " + items + " items");
      data.addValue(
          figure.applyAsDouble(row.score()), line, Integer.valueOf(row.workload().clients()));
    }
    LineAndShapeRenderer lines = new LineAndShapeRenderer();
    for (int i = 0; i < data.getRowCount(); i++) {
      lines.setSeriesPaint(i, new Color(COLOURS[i % COLOURS.length]));
      lines.setSeriesStroke(i, new BasicStroke(2));
    }
    CategoryPlot plot = new CategoryPlot(data, new CategoryAxis("clients"), axis, lines);
    String title =
        "%s ms of work in each order".formatted(rows.get(0).workload().work().toMillis());
    JFreeChart chart = new JFreeChart(title, plot);
    chart.setBackgroundPaint(Color.WHITE);
    ChartUtils.saveChartAsPNG(file.toFile(), chart, WIDTH, HEIGHT);
  }
}
