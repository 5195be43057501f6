package io.rangecube.ingest.load.schema;

import io.rangecube.Dimension;
import io.rangecube.Schema;
import io.rangecube.index.schema.Schemas;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.value.NumberParser;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;

/** The decimals and bounds that the rows seen so far need, where no option has fixed them. Not thread-safe. */
public final class Extents {

    private final ColumnMapping mapping;

    /** The inputs whose decimals are open, by their indexes. */
    private final Map<Integer, InputDigits> inputs = new TreeMap<>();

    private final BitSet rounding = new BitSet();

    /** The least and the greatest value of each range whose bounds are open, by its place among a row's numbers. */
    private final Map<Integer, NavigableSet<BigDecimal>> bounds = new HashMap<>();

    /** The test tells by its name whether an input or a range is to be fitted to the rows. */
    public Extents(
            ColumnMapping mapping, FileOptions options, Predicate<String> openInput, Predicate<String> openRange) {
        this.mapping = mapping;
        int inputCount = mapping.schema().inputs().size();
        for (int i = 0; i < inputCount; i++) {
            String name = mapping.schema().inputs().get(i).name();
            rounding.set(i, mapping.rounds(i, options));
            if (openInput.test(name)) {
                inputs.put(i, new InputDigits(name, i));
            }
        }
        for (int i = 0; i < mapping.ranges().size(); i++) {
            if (openRange.test(mapping.ranges().get(i).dimension().name())) {
                bounds.put(inputCount + i, new TreeSet<>());
            }
        }
    }

    /** Takes in more rows, and returns whether they moved anything. */
    public boolean add(FileScan scan, ParsedRows rows) {
        boolean moved = false;

        for (InputDigits input : inputs.values()) {
            int rounded = input.rounded();
            moved |= input.add(scan, rows, 0, rows.count) || input.rounded() != rounded;
        }
        for (Map.Entry<Integer, NavigableSet<BigDecimal>> range : bounds.entrySet()) {
            NavigableSet<BigDecimal> ends = range.getValue();
            for (int at = range.getKey(); at < rows.count * rows.numberCount; at += rows.numberCount) {
                BigDecimal value = rows.number(at);
                if (ends.isEmpty() || value.compareTo(ends.first()) < 0 || value.compareTo(ends.last()) > 0) {
                    moved = ends.add(value);
                    ends.subSet(ends.first(), false, ends.last(), false).clear();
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
        NavigableSet<BigDecimal> ends = bounds.get(mapping.schema().inputs().size() + index);
        if (ends == null || ends.isEmpty()) {
            return range;
        }
        BigDecimal steps = ends.first().subtract(range.min()).divide(range.step(), 0, RoundingMode.FLOOR);
        BigDecimal min = range.min().add(range.step().multiply(steps));
        return draft
                ? new Dimension.Range(range.name(), range.step(), min, ends.last())
                : new Dimension.Range(
                        range.name(),
                        range.step(),
                        min.min(range.min()),
                        ends.last().max(range.max()));
    }

    /** The options that give a schema's ranges the bounds of the rows. */
    public List<String> rangeOptions(Schema narrow) {
        return widen(narrow).dimensions().stream()
                .filter(dimension -> !narrow.dimensions().contains(dimension))
                .map(dimension -> Cures.range((Dimension.Range) dimension))
                .toList();
    }
}
