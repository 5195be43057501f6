package io.rangecube.ingest.load;

import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Schema;
import io.rangecube.ingest.load.SchemaOptions.Field;
import io.rangecube.ingest.load.table.Names;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The decimals and bounds that the rows seen so far need, where no option has fixed them. Not thread-safe.
 *
 * <p>Extremes are kept for each scale apart, so that a row costs no decimal arithmetic.
 */
final class Extents {
    private static final int SCALES = 19;

    private final Mapping mapping;
    private final boolean[] openInputs;
    private final boolean[] openRanges;
    private final int[] decimals;
    private final long[][] lows;
    private final long[][] highs;

    Extents(Mapping mapping, SchemaOptions options, boolean round, boolean exists) {
        this.mapping = mapping;
        List<Input> inputs = mapping.schema().inputs();
        List<Field> ranges = mapping.ranges();
        openInputs = new boolean[inputs.size()];
        for (int i = 0; i < openInputs.length; i++) {
            String name = inputs.get(i).name();
            openInputs[i] =
                    !(round && exists) && options.decimals.stream().noneMatch(given -> Names.same(given.name(), name));
        }
        openRanges = new boolean[ranges.size()];
        for (int i = 0; i < openRanges.length; i++) {
            String name = ranges.get(i).dimension().name();
            openRanges[i] = options.dimensions.stream()
                    .noneMatch(given ->
                            given.settled() && Names.same(given.dimension().name(), name));
        }
        decimals = new int[inputs.size()];
        lows = new long[ranges.size()][SCALES];
        highs = new long[ranges.size()][SCALES];
        Arrays.stream(lows).forEach(low -> Arrays.fill(low, Long.MAX_VALUE));
        Arrays.stream(highs).forEach(high -> Arrays.fill(high, Long.MIN_VALUE));
    }

    /** Takes in more rows, and returns whether they moved anything. */
    boolean add(Rows rows) {
        boolean moved = false;
        int end = rows.count * rows.numberCount;
        for (int input = 0; input < decimals.length; input++) {
            int most = decimals[input];
            for (int at = input; at < end && openInputs[input]; at += rows.numberCount) {
                most = Math.max(most, rows.scales[at]);
            }
            moved |= most > decimals[input];
            decimals[input] = most;
        }
        for (int range = 0; range < lows.length; range++) {
            for (int at = decimals.length + range; at < end && openRanges[range]; at += rows.numberCount) {
                long value = rows.unscaled[at];
                int scale = rows.scales[at];
                if (value < lows[range][scale] || value > highs[range][scale]) {
                    lows[range][scale] = Math.min(lows[range][scale], value);
                    highs[range][scale] = Math.max(highs[range][scale], value);
                    moved = true;
                }
            }
        }
        return moved;
    }

    /** The first schema of a new cube: the mapping's draft, with the bounds that it lacks taken from the rows. */
    Schema draft() {
        return widen(mapping.schema(), true);
    }

    /** The schema itself if the rows fit it, and otherwise the narrowest that holds both. */
    Schema widen(Schema schema) {
        return widen(schema, false);
    }

    private Schema widen(Schema schema, boolean draft) {
        Schema.Builder wider = Schema.builder().keepEventsAs(schema);
        int range = 0;
        for (Dimension dimension : schema.dimensions()) {
            wider.dimension(dimension instanceof Dimension.Range bounds ? widen(bounds, range++, draft) : dimension);
        }
        for (int i = 0; i < decimals.length; i++) {
            Input input = schema.inputs().get(i);
            wider.decimal(input.name(), Math.max(input.decimals(), decimals[i]));
        }
        schema.measures().forEach(wider::measure);
        return wider.build();
    }

    private Dimension.Range widen(Dimension.Range range, int index, boolean draft) {
        Optional<BigDecimal> low = seen(lows[index], index).stream().min(BigDecimal::compareTo);
        Optional<BigDecimal> high = seen(highs[index], index).stream().max(BigDecimal::compareTo);
        if (low.isEmpty() || high.isEmpty()) {
            return range;
        }
        BigDecimal steps = low.get().subtract(range.min()).divide(range.step(), 0, RoundingMode.FLOOR);
        BigDecimal min = range.min().add(range.step().multiply(steps));
        return draft
                ? new Dimension.Range(range.name(), range.step(), min, high.get())
                : new Dimension.Range(
                        range.name(),
                        range.step(),
                        min.min(range.min()),
                        high.get().max(range.max()));
    }

    private List<BigDecimal> seen(long[] extremes, int range) {
        return IntStream.range(0, SCALES)
                .filter(scale -> lows[range][scale] <= highs[range][scale])
                .mapToObj(scale -> BigDecimal.valueOf(extremes[scale], scale))
                .toList();
    }

    /** The options that say how one schema is wider than another. */
    static String options(Schema narrow, Schema wide) {
        List<String> options = new ArrayList<>();
        for (Input input : wide.inputs()) {
            if (!narrow.inputs().contains(input)) {
                options.add("--decimals " + input.name() + "=" + input.decimals());
            }
        }
        for (Dimension dimension : wide.dimensions()) {
            if (dimension instanceof Dimension.Range range
                    && !narrow.dimensions().contains(range)) {
                options.add(option(range));
            }
        }
        return String.join(" ", options);
    }

    static String option(Dimension.Range range) {
        return "--range " + range.name() + ":" + range.step().toPlainString() + ":"
                + range.min().toPlainString() + ".." + range.max().toPlainString();
    }
}
