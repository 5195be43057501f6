package io.rangecube.cli;

import io.rangecube.Layout;
import io.rangecube.ingest.Loader;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that create a cube. */
final class SchemaFlags {
    static final String HEADING = "%nSchema (needed to create a cube, which remembers it):%n";

    @Option(
            names = "--time",
            paramLabel = "COL[+COL]",
            description = "The dimension 'time', from one column or from a date and a time.")
    @Nullable
    String time;

    @Option(
            names = "--bucket",
            paramLabel = "STEP",
            description = "The grain of cells and roll-ups, in ms, s, m, h or d. Default: 1s.")
    @Nullable
    String bucket;

    @Option(
            names = "--zone",
            paramLabel = "ID",
            description = "The zone of times that state none, of days and of output. Default: UTC.")
    @Nullable
    String zone;

    @Option(
            names = "--dim",
            paramLabel = "NAME[=COL]",
            description = "A category. Give the one that queries name most first.")
    List<String> categories = new ArrayList<>();

    @Option(
            names = "--range",
            paramLabel = "RANGE",
            description =
                    "An ordered numeric dimension: NAME[=COL]:STEP[:MIN..MAX]. 'load' finds the bounds if none are given.")
    List<String> ranges = new ArrayList<>();

    @Option(
            names = "--ohlcv",
            paramLabel = "PRICE,SIZE",
            description = "Adds trades, volume, notional, vwap, open, high, low and close from two expressions.")
    @Nullable
    String ohlcv;

    @Option(
            names = "--quotes",
            paramLabel = "BID,ASK",
            description = "Adds quotes, the last bid, ask and mid, and the time-weighted spread from two expressions.")
    @Nullable
    String quotes;

    @Option(
            names = "--bars",
            paramLabel = "O,H,L,C,V",
            description = "For files that hold bars: adds open, high, low, close and, if it is given, volume.")
    @Nullable
    String bars;

    @Option(
            names = "--measure",
            paramLabel = "NAME=AGG(...)",
            description =
                    "One of count(), count(e), sum(e), avg(e), wavg(e,weight), twavg(e), min(e), max(e), first(e), last(e), xor(e), product(e), var(e), stddev(e) and corr(x,y).")
    List<String> measures = new ArrayList<>();

    @Option(
            names = "--decimals",
            paramLabel = "COL=N",
            description = "Digits kept after the point. 'load' finds them; for 'ingest' the default is 0.")
    List<String> decimals = new ArrayList<>();

    @Option(
            names = "--wide",
            paramLabel = "MEASURE",
            split = ",",
            description = "Gives a measure's sums 38 digits, not 18.")
    List<String> wide = new ArrayList<>();

    @Option(
            names = "--keep-events",
            description = "Keeps each event, whatever the layout. A timeline with time does so by default.")
    boolean keepEvents;

    @Option(
            names = "--aggregates-only",
            description = "Keeps only cells. Queries then go by whole buckets, and no event can be listed.")
    boolean aggregatesOnly;

    @Option(
            names = "--id",
            paramLabel = "COL",
            description = "A whole-number id, by which --cancel-when finds its row. It implies --keep-events.")
    @Nullable
    String id;

    @Option(
            names = "--layout",
            paramLabel = "LAYOUT",
            description = "auto (the default), timeline, dense or sparse. It changes cost, never results.")
    @Nullable
    Layout layout;

    @Option(names = "--block", paramLabel = "N", description = "The block size of prefix sums. Default: 1.")
    @Nullable
    Integer block;

    boolean isEmpty() {
        return time == null
                && ohlcv == null
                && quotes == null
                && bars == null
                && categories.isEmpty()
                && ranges.isEmpty()
                && measures.isEmpty();
    }

    void applyTo(Loader loader) {
        applyTime(loader);
        for (String category : categories) {
            Arguments.Pair source = Arguments.source("--dim", category);
            loader.category(source.name(), source.value());
        }
        for (String text : ranges) {
            Arguments.Range range = Arguments.range(text);
            if (range.min() == null || range.max() == null) {
                loader.range(range.source().name(), range.source().value(), range.step());
            } else {
                loader.range(range.source().name(), range.source().value(), range.step(), range.min(), range.max());
            }
        }
        applyPair("--ohlcv", "PRICE,SIZE", ohlcv, loader::ohlcv);
        applyPair("--quotes", "BID,ASK", quotes, loader::quotes);
        if (bars != null) {
            List<String> parts = Arguments.expressions(bars);
            switch (parts.size()) {
                case 4 -> loader.bars(parts.get(0), parts.get(1), parts.get(2), parts.get(3));
                case 5 -> loader.bars(parts.get(0), parts.get(1), parts.get(2), parts.get(3), parts.get(4));
                default -> throw Arguments.wrong("--bars", "OPEN,HIGH,LOW,CLOSE,VOLUME", bars);
            }
        }
        for (String text : measures) {
            Arguments.Pair measure = Arguments.pair("--measure", "NAME=AGG(...), as in volume=sum(size)", text);
            loader.measure(measure.name(), measure.value());
        }
        Arguments.decimals(decimals).forEach(input -> loader.decimals(input.name(), input.decimals()));
        wide.forEach(loader::wide);
        if (keepEvents) {
            loader.keepEvents();
        }
        if (aggregatesOnly) {
            loader.aggregatesOnly();
        }
        if (id != null) {
            loader.id(id);
        }
        if (layout != null) {
            loader.layout(layout);
        }
        if (block != null) {
            loader.blockSize(block);
        }
    }

    private static void applyPair(
            String option, String form, @Nullable String text, BiConsumer<String, String> measures) {
        if (text != null) {
            List<String> parts = Arguments.expressions(text);
            if (parts.size() != 2) {
                throw Arguments.wrong(option, "two expressions, " + form, text);
            }
            measures.accept(parts.get(0), parts.get(1));
        }
    }

    private void applyTime(Loader loader) {
        if (time != null) {
            loader.time(Arguments.timeColumns(time).toArray(String[]::new));
        }
        if (bucket != null) {
            loader.bucket(Arguments.bucket(bucket));
        }
        if (zone != null) {
            loader.zone(Arguments.zone("--zone", zone));
        }
    }
}
