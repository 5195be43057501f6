package io.rangecube.cli.chart;

import io.rangecube.Dimension;
import io.rangecube.cli.query.Grouping;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.text.NumberFormat;
import java.text.SimpleDateFormat;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import org.jfree.chart.axis.DateAxis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.axis.SymbolAxis;
import org.jfree.chart.axis.ValueAxis;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYItemRenderer;
import org.jfree.chart.ui.RectangleInsets;
import org.jfree.data.xy.XYDataset;
import org.jspecify.annotations.Nullable;

/** The colours, fonts and axes that all charts share. */
final class Style {
    static final Color UP = new Color(0x1b9e77);
    static final Color DOWN = new Color(0xd6453d);
    static final Color BARS = new Color(0x6b8cae);
    static final List<Color> LINES =
            List.of(new Color(0x1f77b4), new Color(0xe6820e), UP, DOWN, new Color(0x7b5ea7), Color.DARK_GRAY);
    static final Font TITLE = new Font(Font.SANS_SERIF, Font.BOLD, 18);

    private static final Font TEXT = new Font(Font.SANS_SERIF, Font.PLAIN, 13);
    private static final Color GRID = new Color(0xe4e4e4);
    private static final int MAX_NAMES_ACROSS = 16;
    private static final int MINUTE_MILLIS = 60_000;

    private Style() {}

    static XYPlot plot(XYDataset data, @Nullable ValueAxis across, ValueAxis up, XYItemRenderer renderer) {
        XYPlot plot = new XYPlot(data, across, up, renderer);
        plot.setBackgroundPaint(Color.WHITE);
        plot.setOutlinePaint(Color.LIGHT_GRAY);
        plot.setDomainGridlinePaint(GRID);
        plot.setRangeGridlinePaint(GRID);
        plot.setDomainGridlineStroke(new BasicStroke(1));
        plot.setRangeGridlineStroke(new BasicStroke(1));
        return plot;
    }

    static NumberAxis numberAxis(String label, boolean withZero) {
        NumberAxis axis = new NumberAxis(label);
        axis.setAutoRangeIncludesZero(withZero);
        axis.setNumberFormatOverride(numbers());
        return styled(axis);
    }

    static NumberFormat numbers() {
        return new DecimalFormat("#,##0.##########", DecimalFormatSymbols.getInstance(Locale.US));
    }

    /** An axis that just holds the groups. */
    static ValueAxis groupAxis(ChartData data, int index, boolean across) {
        Grouping grouping = data.groupings().get(index);
        DoubleSummaryStatistics span = data.statistics(index);
        String name = data.names().get(index);
        if (!data.members().get(index).isEmpty()) {
            SymbolAxis axis = new SymbolAxis(name, data.members().get(index).toArray(String[]::new));
            axis.setGridBandsVisible(false);
            axis.setRange(-0.5, span.getMax() + 0.5);
            axis.setInverted(!across);
            axis.setVerticalTickLabels(across && span.getMax() >= MAX_NAMES_ACROSS);
            return styled(axis);
        }
        ValueAxis axis = switch (grouping.field().kind()) {
            case TIME -> timeAxis(grouping.schema().time().orElseThrow(), span, grouping.width());
            case TIMES_OF_DAY ->
                dateAxis("time of day", grouping.width() < MINUTE_MILLIS ? "HH:mm:ss" : "HH:mm", ZoneOffset.UTC);
            default -> numberAxis(name, false);
        };
        axis.setRange(span.getMin(), span.getMax() + grouping.width());
        return axis;
    }

    private static DateAxis timeAxis(Dimension.Time time, DoubleSummaryStatistics span, double stepMillis) {
        LocalDate first = LocalDate.ofInstant(Instant.ofEpochMilli((long) span.getMin()), time.zone());
        LocalDate last = LocalDate.ofInstant(Instant.ofEpochMilli((long) span.getMax()), time.zone());
        Duration length = Duration.ofMillis((long) (span.getMax() - span.getMin() + stepMillis));
        String clock = length.toSeconds() < 20 ? "HH:mm:ss.SSS" : length.toMinutes() < 20 ? "HH:mm:ss" : "HH:mm";
        return dateAxis(
                (first.equals(last) ? first : first + " to " + last) + ", " + time.zone(),
                length.toDays() > 10 ? "yyyy-MM-dd" : first.equals(last) ? clock : "MM-dd " + clock,
                time.zone());
    }

    private static DateAxis dateAxis(String label, String pattern, ZoneId id) {
        SimpleDateFormat format = new SimpleDateFormat(pattern, Locale.US);
        TimeZone zone = TimeZone.getTimeZone(id);
        format.setTimeZone(zone);
        DateAxis axis = new DateAxis(label, zone, Locale.US);
        axis.setDateFormatOverride(format);
        return styled(axis);
    }

    static <A extends ValueAxis> A styled(A axis) {
        axis.setLabelFont(TEXT);
        axis.setTickLabelFont(TEXT);
        axis.setTickLabelInsets(new RectangleInsets(4, 10, 4, 10));
        axis.setAxisLineVisible(false);
        return axis;
    }
}
