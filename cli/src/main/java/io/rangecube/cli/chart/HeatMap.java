package io.rangecube.cli.chart;

import io.rangecube.cli.query.Field;
import java.awt.Color;
import java.awt.Paint;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.jfree.chart.axis.AxisLocation;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.axis.NumberTickUnit;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.PaintScale;
import org.jfree.chart.renderer.xy.XYBlockRenderer;
import org.jfree.chart.title.PaintScaleLegend;
import org.jfree.chart.ui.RectangleEdge;
import org.jfree.data.xy.DefaultXYZDataset;

/** The first measure over two groupings, with time across. Values that span orders of magnitude get a log scale. */
final class HeatMap {
    private static final int MEASURE = 2;
    private static final double LOG_FROM_RATIO = 1000;
    private static final List<Color> RAMP = List.of(
            new Color(0xfff6c8), new Color(0xa8dbb4), new Color(0x41b0c0), new Color(0x2760a8), new Color(0x0b1f5c));

    /** Colours for coordinates, which are the values or their logarithms. */
    private record Ramp(double low, double high) implements PaintScale {
        @Override
        public double getLowerBound() {
            return low;
        }

        @Override
        public double getUpperBound() {
            return high;
        }

        @Override
        public Paint getPaint(double value) {
            double place = Math.clamp((value - low) / (high - low), 0, 1) * (RAMP.size() - 1);
            int index = Math.min((int) place, RAMP.size() - 2);
            float[] mix = RAMP.get(index).getRGBColorComponents(null);
            float[] next = RAMP.get(index + 1).getRGBColorComponents(null);
            for (int i = 0; i < mix.length; i++) {
                mix[i] += (next[i] - mix[i]) * (float) (place - index);
            }
            return new Color(mix[0], mix[1], mix[2]);
        }
    }

    private final ChartData data;
    private final boolean logarithmic;
    private final Ramp ramp;

    HeatMap(ChartData data) {
        this.data = data;
        DoubleSummaryStatistics values = data.statistics(MEASURE);
        double least = data.rows().stream()
                .mapToDouble(row -> row[MEASURE])
                .filter(value -> value > 0)
                .min()
                .orElse(0);
        logarithmic = values.getMin() >= 0 && least > 0 && values.getMax() / least > LOG_FROM_RATIO;
        double low = values.getCount() == 0 ? 0 : coordinate(logarithmic ? least : values.getMin());
        ramp = new Ramp(
                low,
                coordinate(values.getMax()) > low ? coordinate(values.getMax()) : low + Math.max(1, Math.abs(low)));
    }

    private double coordinate(double value) {
        return logarithmic ? Math.log10(value) : value;
    }

    XYPlot plot() {
        int across = data.groupings().get(1).isInTime()
                        || data.groupings().get(1).field().kind() == Field.Kind.TIMES_OF_DAY
                ? 1
                : 0;
        int up = 1 - across;
        List<double[]> rows = data.rows().stream()
                .filter(row -> Double.isFinite(coordinate(row[MEASURE])))
                .toList();
        DefaultXYZDataset cells = new DefaultXYZDataset();
        cells.addSeries(data.names().get(MEASURE), new double[][] {
            rows.stream().mapToDouble(row -> data.centre(row, across)).toArray(),
            rows.stream().mapToDouble(row -> data.centre(row, up)).toArray(),
            rows.stream().mapToDouble(row -> coordinate(row[MEASURE])).toArray()
        });
        XYBlockRenderer renderer = new XYBlockRenderer();
        renderer.setBlockWidth(data.groupings().get(across).width());
        renderer.setBlockHeight(data.groupings().get(up).width());
        renderer.setPaintScale(ramp);
        XYPlot plot =
                Style.plot(cells, Style.groupAxis(data, across, true), Style.groupAxis(data, up, false), renderer);
        plot.setDomainGridlinesVisible(false);
        plot.setRangeGridlinesVisible(false);
        return plot;
    }

    PaintScaleLegend legend() {
        NumberAxis axis = Style.numberAxis(data.names().get(MEASURE) + (logarithmic ? " (log scale)" : ""), false);
        if (logarithmic) {
            axis.setTickUnit(new NumberTickUnit(1) {
                @Override
                public String valueToString(double exponent) {
                    return Style.numbers().format(Math.pow(10, exponent));
                }
            });
            axis.setNumberFormatOverride(null);
        }
        PaintScaleLegend legend = new PaintScaleLegend(ramp, axis);
        legend.setPosition(RectangleEdge.RIGHT);
        legend.setAxisLocation(AxisLocation.BOTTOM_OR_RIGHT);
        legend.setMargin(12, 12, 56, 0);
        legend.setSubdivisionCount(200);
        return legend;
    }
}
