package io.rangecube.cli.chart;

import io.rangecube.cli.output.Text;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Paint;
import java.time.Instant;
import java.util.Comparator;
import java.util.Date;
import java.util.List;
import java.util.stream.IntStream;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.plot.CombinedDomainXYPlot;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.CandlestickRenderer;
import org.jfree.chart.renderer.xy.StandardXYBarPainter;
import org.jfree.chart.renderer.xy.XYBarRenderer;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.chart.ui.RectangleInsets;
import org.jfree.data.xy.DefaultOHLCDataset;
import org.jfree.data.xy.DefaultXYDataset;
import org.jfree.data.xy.OHLCDataItem;
import org.jfree.data.xy.XYBarDataset;

/** Picks the chart for a query: a heat map for two groupings, and for one a stack of panels that share its axis. */
public final class Charts {
    /** The measures that make a candle. */
    public static final List<String> CANDLE = List.of("open", "high", "low", "close");

    public static final String VOLUME = "volume";

    private static final double FILLED = 0.75;

    private Charts() {}

    public static JFreeChart of(ChartData data, String title) {
        HeatMap heat = data.groupings().size() == 2 ? new HeatMap(data) : null;
        JFreeChart chart =
                new JFreeChart(Text.printable(title), Style.TITLE, heat == null ? panels(data) : heat.plot(), false);
        if (heat != null) {
            chart.addSubtitle(heat.legend());
        }
        chart.setBackgroundPaint(Color.WHITE);
        chart.setPadding(new RectangleInsets(8, 8, 8, 16));
        return chart;
    }

    private static XYPlot panels(ChartData data) {
        CombinedDomainXYPlot stack = new CombinedDomainXYPlot(Style.groupAxis(data, 0, true));
        stack.setGap(12);
        boolean byTime = data.groupings().getFirst().isInTime();
        int[] candle = CANDLE.stream().mapToInt(data::column).toArray();
        boolean candles = byTime && IntStream.of(candle).allMatch(column -> column >= 0);
        if (candles) {
            stack.add(candles(data, candle), 3);
        }
        for (int column = 1; column < data.names().size(); column++) {
            int measure = column;
            if (!candles || IntStream.of(candle).noneMatch(used -> used == measure)) {
                stack.add(byTime && measure != data.column(VOLUME) ? line(data, measure) : bars(data, measure), 1);
            }
        }
        return stack;
    }

    private static XYPlot candles(ChartData data, int[] columns) {
        OHLCDataItem[] items = data.rows().stream()
                .filter(row -> IntStream.of(columns).noneMatch(column -> Double.isNaN(row[column])))
                .map(row -> new OHLCDataItem(
                        Date.from(Instant.ofEpochMilli((long) data.centre(row, 0))),
                        row[columns[0]],
                        row[columns[1]],
                        row[columns[2]],
                        row[columns[3]],
                        0))
                .toArray(OHLCDataItem[]::new);
        CandlestickRenderer renderer = new CandlestickRenderer() {
            @Override
            public Paint getItemPaint(int series, int item) {
                return items[item].getClose().doubleValue()
                                > items[item].getOpen().doubleValue()
                        ? Style.UP
                        : Style.DOWN;
            }
        };
        renderer.setDrawVolume(false);
        renderer.setUpPaint(Style.UP);
        renderer.setDownPaint(Style.DOWN);
        // Candles are as wide as the plot allows, up to most of a step.
        renderer.setAutoWidthMethod(CandlestickRenderer.WIDTHMETHOD_AVERAGE);
        renderer.setAutoWidthFactor(1);
        renderer.setMaxCandleWidthInMilliseconds(data.groupings().getFirst().width() * FILLED);
        return Style.plot(new DefaultOHLCDataset("price", items), null, Style.numberAxis("price", false), renderer);
    }

    private static DefaultXYDataset series(ChartData data, int column) {
        List<double[]> rows = data.rows().stream()
                .sorted(Comparator.comparingDouble(row -> row[0]))
                .toList();
        DefaultXYDataset series = new DefaultXYDataset();
        series.addSeries(data.names().get(column), new double[][] {
            rows.stream().mapToDouble(row -> data.centre(row, 0)).toArray(),
            rows.stream().mapToDouble(row -> row[column]).toArray()
        });
        return series;
    }

    private static XYPlot bars(ChartData data, int column) {
        XYBarRenderer renderer = new XYBarRenderer();
        renderer.setBarPainter(new StandardXYBarPainter());
        renderer.setShadowVisible(false);
        renderer.setSeriesPaint(0, Style.BARS);
        XYBarDataset bars = new XYBarDataset(
                series(data, column), data.groupings().getFirst().width() * FILLED);
        return Style.plot(bars, null, Style.numberAxis(data.names().get(column), true), renderer);
    }

    private static XYPlot line(ChartData data, int column) {
        XYLineAndShapeRenderer renderer =
                new XYLineAndShapeRenderer(true, data.rows().size() == 1);
        renderer.setSeriesPaint(0, Style.LINES.get((column - 1) % Style.LINES.size()));
        renderer.setSeriesStroke(0, new BasicStroke(1.5f));
        return Style.plot(
                series(data, column), null, Style.numberAxis(data.names().get(column), false), renderer);
    }
}
