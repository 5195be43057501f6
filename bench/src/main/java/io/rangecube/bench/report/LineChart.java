package io.rangecube.bench.report;

import io.rangecube.bench.harness.Chart;
import io.rangecube.bench.harness.Result;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.io.IOException;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.LogAxis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.axis.NumberTickUnit;
import org.jfree.chart.axis.ValueAxis;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** Draws a {@link Chart} as a PNG. */
final class LineChart {
    private static final int WIDTH = 720;
    private static final int HEIGHT = 420;
    private static final double LOGARITHMIC_SPAN = 30;

    /** Okabe and Ito's colours, which stay apart for colour-blind readers. */
    private static final int[] COLOURS = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x000000};

    private LineChart() {}

    static void draw(Chart chart, List<Result.Point> points, Path file) throws IOException {
        Map<String, XYSeries> lines = new LinkedHashMap<>();
        for (Result.Point point : points) {
            lines.computeIfAbsent(point.series(), XYSeries::new).add(point.x(), point.y());
        }
        XYSeriesCollection data = new XYSeriesCollection();
        XYLineAndShapeRenderer renderer = new XYLineAndShapeRenderer();
        for (XYSeries line : lines.values()) {
            int index = data.getSeriesCount();
            renderer.setSeriesPaint(index, colour(index));
            renderer.setSeriesStroke(index, new BasicStroke(2));
            data.addSeries(line);
        }
        XYPlot plot = new XYPlot(
                data,
                axis(chart.xLabel(), points.stream().mapToDouble(Result.Point::x)),
                axis(chart.yLabel(), points.stream().mapToDouble(Result.Point::y)),
                renderer);
        JFreeChart picture = new JFreeChart(chart.title(), new Font(Font.SANS_SERIF, Font.BOLD, 15), plot, true);
        picture.setBackgroundPaint(Color.WHITE);
        ChartUtils.saveChartAsPNG(file.toFile(), picture, WIDTH, HEIGHT);
    }

    static Color colour(int series) {
        return new Color(COLOURS[series % COLOURS.length]);
    }

    private static ValueAxis axis(String label, DoubleStream values) {
        DoubleSummaryStatistics range = values.summaryStatistics();
        DecimalFormat format = new DecimalFormat("#,##0.######", DecimalFormatSymbols.getInstance(Locale.ROOT));
        if (range.getMin() > 0 && range.getMax() / range.getMin() >= LOGARITHMIC_SPAN) {
            LogAxis axis = new LogAxis(label);
            axis.setTickUnit(new NumberTickUnit(1, format, 9));
            axis.setNumberFormatOverride(format);
            axis.setMinorTickMarksVisible(true);
            return axis;
        }
        NumberAxis axis = new NumberAxis(label);
        axis.setNumberFormatOverride(format);
        return axis;
    }
}
