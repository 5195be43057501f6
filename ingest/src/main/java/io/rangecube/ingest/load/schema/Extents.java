package io.rangecube.ingest.load.schema;

import io.rangecube.Dimension;
import io.rangecube.Schema;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.option.SchemaOptions.Field;
import io.rangecube.ingest.load.option.Schemas;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.value.NumberParser;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * The decimals and bounds that the rows seen so far need, where no option has fixed them. Not thread-safe.
 *
 * <p>Extremes are kept for each scale apart, so that a row costs no decimal arithmetic.
 */
public final class Extents {
    private static final int SCALES = 19;

    private final ColumnMapping mapping;
    private final boolean[] openRanges;
    private final int inputCount;

    /** The inputs whose decimals are open, by their indexes. */
    private final Map<Integer, InputDigits> inputs = new TreeMap<>();

    private final BitSet rounding = new BitSet();
    private final long[][] lows;
    private final long[][] highs;

    /** The test tells by its name whether an input or a range is to be fitted to the rows. */
    public Extents(
            ColumnMapping mapping, FileOptions options, Predicate<String> openInput, Predicate<String> openRange) {
        this.mapping = mapping;
        List<Field> ranges = mapping.ranges();
        inputCount = mapping.schema().inputs().size();
        for (int i = 0; i < inputCount; i++) {
            String name = mapping.schema().inputs().get(i).name();
            rounding.set(i, mapping.rounds(i, options));
            if (openInput.test(name)) {
                inputs.put(i, new InputDigits(name, i));
            }
        }
        openRanges = new boolean[ranges.size()];
        for (int i = 0; i < openRanges.length; i++) {
            openRanges[i] = openRange.test(ranges.get(i).dimension().name());
        }
        lows = new long[ranges.size()][SCALES];
        highs = new long[ranges.size()][SCALES];
        Arrays.stream(lows).forEach(low -> Arrays.fill(low, Long.MAX_VALUE));
        Arrays.stream(highs).forEach(high -> Arrays.fill(high, Long.MIN_VALUE));
    }

    /** Takes in more rows, and returns whether they moved anything. */
    public boolean add(FileScan scan, ParsedRows rows) {
        boolean moved = false;
        int end = rows.count * rows.numberCount;
        for (InputDigits input : inputs.values()) {
            int rounded = input.rounded();
            moved |= input.add(scan, rows, 0, rows.count) || input.rounded() != rounded;
        }
        for (int range = 0; range < lows.length; range++) {
            for (int at = inputCount + range; at < end && openRanges[range]; at += rows.numberCount) {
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

    public Collection<InputDigits> inputs() {
        return inputs.values();
    }

    /** With {@code --round}, noise that does not fit is rounded off. A quotient has no decimals that are meant, so it needs them given. */
    private int decimals(int index) {
        InputDigits input = inputs.get(index);
        if (input == null) {
            return 0;
        }
        return rounding.get(index) && !input.fits() && input.isNoisy() && input.endless == null
                ? input.rounded()
                : input.decimals;
    }

    /** Whether any schema holds the rows. */
    public boolean canBeHeld() {
        return inputs.entrySet().stream().allMatch(input -> decimals(input.getKey()) <= input.getValue().room);
    }

    public boolean fit(Schema schema) {
        return canBeHeld() && widen(schema).equals(schema);
    }

    /** The first schema of a new cube: the mapping's draft, with the bounds that it lacks taken from the rows. */
    public Schema draft() {
        return widen(mapping.schema(), true);
    }

    /** The schema itself if the rows fit it, and otherwise the narrowest that holds both. */
    public Schema widen(Schema schema) {
        return widen(schema, false);
    }

    private Schema widen(Schema schema, boolean draft) {
        List<String> ranges =
                mapping.ranges().stream().map(range -> range.dimension().name()).toList();
        return Schemas.copy(
                schema,
                held -> held instanceof Dimension.Range range
                        ? widen(range, ranges.indexOf(range.name()), draft)
                        : held,
                input -> Math.max(
                        input.decimals(), Math.min(decimals(schema.input(input.name())), NumberParser.MAX_DIGITS)),
                measure -> measure);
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

    /** The options that give a schema's ranges the bounds of the rows. */
    public List<String> rangeOptions(Schema narrow) {
        return widen(narrow).dimensions().stream()
                .filter(dimension -> !narrow.dimensions().contains(dimension))
                .map(dimension -> Cures.range((Dimension.Range) dimension))
                .toList();
    }
}
