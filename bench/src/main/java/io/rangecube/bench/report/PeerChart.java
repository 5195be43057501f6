package io.rangecube.bench.report;

import io.rangecube.bench.harness.Result;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.io.IOException;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.CategoryAxis;
import org.jfree.chart.axis.LogAxis;
import org.jfree.chart.axis.NumberTickUnit;
import org.jfree.chart.labels.ItemLabelAnchor;
import org.jfree.chart.labels.ItemLabelPosition;
import org.jfree.chart.labels.StandardCategoryItemLabelGenerator;
import org.jfree.chart.plot.CategoryPlot;
import org.jfree.chart.plot.PlotOrientation;
import org.jfree.chart.plot.ValueMarker;
import org.jfree.chart.renderer.category.BarRenderer;
import org.jfree.chart.renderer.category.StandardBarPainter;
import org.jfree.chart.ui.TextAnchor;
import org.jfree.data.category.DefaultCategoryDataset;

/** Draws a {@link PeerComparison} as bars on a logarithmic axis, which go right from 1 where rangecube leads. */
final class PeerChart {
    static final String TITLE = "Speed of rangecube over the best form of DuckDB or QuestDB";

    private static final int WIDTH = 820;
    private static final int HEIGHT = 460;

    /** Leaves room for a bar's label. */
    private static final double MARGIN = 2.5;

    private PeerChart() {}

    static void draw(List<PeerComparison.Row> rows, Path file) throws IOException {
        DefaultCategoryDataset data = new DefaultCategoryDataset();
        rows.forEach(row ->
                data.addValue(Double.parseDouble(Result.rounded(row.timesFaster())), row.workload(), row.task()));
        DecimalFormat format = new DecimalFormat("#,##0.##", DecimalFormatSymbols.getInstance(Locale.ROOT));
        BarRenderer bars = new BarRenderer();
        bars.setBase(1);
        bars.setBarPainter(new StandardBarPainter());
        bars.setShadowVisible(false);
        bars.setItemMargin(0);
        bars.setDefaultItemLabelGenerator(new StandardCategoryItemLabelGenerator("{2}", format));
        bars.setDefaultItemLabelsVisible(true);
        bars.setDefaultPositiveItemLabelPosition(
                new ItemLabelPosition(ItemLabelAnchor.OUTSIDE3, TextAnchor.CENTER_LEFT));
        bars.setDefaultNegativeItemLabelPosition(
                new ItemLabelPosition(ItemLabelAnchor.OUTSIDE9, TextAnchor.CENTER_RIGHT));
        for (int workload = 0; workload < data.getRowCount(); workload++) {
            bars.setSeriesPaint(workload, LineChart.colour(workload));
        }
        DoubleSummaryStatistics range =
                rows.stream().mapToDouble(PeerComparison.Row::timesFaster).summaryStatistics();
        LogAxis axis = new LogAxis("Times as fast (below 1, the peer is faster)");
        axis.setRange(Math.min(1, range.getMin()) / MARGIN, Math.max(1, range.getMax()) * MARGIN);
        axis.setTickUnit(new NumberTickUnit(1, format));
        axis.setNumberFormatOverride(format);
        CategoryPlot plot = new CategoryPlot(data, new CategoryAxis(), axis, bars);
        plot.setOrientation(PlotOrientation.HORIZONTAL);
        plot.addRangeMarker(new ValueMarker(1, Color.BLACK, new BasicStroke(1)));
        JFreeChart picture = new JFreeChart(TITLE, new Font(Font.SANS_SERIF, Font.BOLD, 15), plot, true);
        picture.setBackgroundPaint(Color.WHITE);
        ChartUtils.saveChartAsPNG(file.toFile(), picture, WIDTH, HEIGHT);
    }
}
