package io.rangecube.ingest.load.run;

import io.rangecube.Comparison;
import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.Measure;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import io.rangecube.index.query.MappedCube;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.Ohlc;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.check.SeriesCells;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.LoadInputs;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Excerpts;
import io.rangecube.ingest.load.warning.Warnings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a load with {@code --replace} takes the place of. A first pass over its files finds each member's first and last time. */
final class ReplacedSpans implements LoadInputs.Visitor {
    private final Cube cube;
    private final Schema schema;
    private final FileOptions options;
    private final List<String> categories;

    /** They settle repeated hours and the spelling of members, as they will for the load itself. */
    private final Warnings checks;

    /** Asks for every first and last, if the cube has any and they matter. */
    private final @Nullable Query edges;

    private final String[] timed;

    /** By member, its span in each file that has it. */
    private final Map<String, List<LongSummaryStatistics>> times = new HashMap<>();

    private final Map<String, LongSummaryStatistics> inFile = new HashMap<>();

    private ReplacedSpans(LoadInputs inputs, Map<String, String> notes, Cube cube) {
        this.cube = cube;
        schema = cube.schema();
        options = inputs.options();
        categories = SeriesCells.categoriesOf(schema);
        checks = new Warnings(inputs, notes, cube, false);
        timed = Ohlc.measuresOf(schema, Definition.Function.FIRST, Definition.Function.LAST).stream()
                .map(Measure::name)
                .toArray(String[]::new);
        edges = timed.length == 0 || options.accepted.contains(Doubt.OVERLAP)
                ? null
                : cube.query(timed).prepare();
    }

    /** The conditions of what the load must delete, one for each member. */
    static List<Consumer<QueryBuilder>> of(LoadInputs inputs, Map<String, String> notes, Cube cube) {
        if (inputs.options().replaceDays && cube.schema().time().isEmpty()) {
            throw new IllegalArgumentException("--replace-days needs a cube with time; give --replace");
        }
        ReplacedSpans spans = new ReplacedSpans(inputs, notes, cube);
        inputs.read(spans);
        List<Consumer<QueryBuilder>> conditions = new ArrayList<>();
        spans.times.forEach((member, files) -> {
            LongSummaryStatistics span = spans.joined(member, files);
            conditions.add(rows -> spans.select(rows, member, span));
        });
        return conditions;
    }

    @Override
    public boolean rows(FileScan scan, ParsedRows rows) {
        long _ = checks.inspect(scan, rows);
        for (int row = 0; row < rows.count; row++) {
            inFile.computeIfAbsent(rows.firstMember(row), _ -> new LongSummaryStatistics())
                    .accept(rows.times[row]);
        }
        return true;
    }

    @Override
    public void endOf(FileScan scan) {
        checks.endOf(scan);
        inFile.forEach((member, span) ->
                times.computeIfAbsent(member, _ -> new ArrayList<>()).add(span));
        inFile.clear();
    }

    private LongSummaryStatistics joined(String member, List<LongSummaryStatistics> files) {
        files.sort(Comparator.comparingLong(LongSummaryStatistics::getMin));
        LongSummaryStatistics all = new LongSummaryStatistics();
        for (LongSummaryStatistics file : files) {
            if (all.getCount() > 0 && schema.time().isPresent() && !options.accepted.contains(Doubt.OVERLAP)) {
                requireNoDayBetween(member, all.getMax(), file.getMin());
            }
            all.combine(file);
        }
        return all;
    }

    /** Files of separate days are seldom meant to wipe the days between them. */
    private void requireNoDayBetween(String member, long last, long next) {
        long from = time().buckets().next(days().next(last) - 1);
        long to = time().buckets().floor(days().floor(next));
        if (from < to
                && Cubes.count(
                                cube,
                                rows -> ofMember(rows, member)
                                        .from(TimeAxis.instant(from))
                                        .to(TimeAxis.instant(to)))
                        > 0) {
            throw new LoadException("--replace would also remove the rows" + whose(member) + " from "
                    + TimeAxis.instant(from) + " to " + TimeAxis.instant(to)
                    + ", which lie between two files: load each file by itself, or give --accept overlap to lose them");
        }
    }

    private TimeAxis time() {
        return ((MappedCube) cube).compiled().time();
    }

    private TimeGrid days() {
        return TimeGrid.of(time().zone(), TimeStep.parse("1d"));
    }

    private QueryBuilder ofMember(QueryBuilder rows, String member) {
        return categories.isEmpty() ? rows : rows.where(categories.getFirst(), member);
    }

    private String whose(String member) {
        return categories.isEmpty() ? "" : " of " + Excerpts.shortened(member);
    }

    private void select(QueryBuilder rows, String member, LongSummaryStatistics span) {
        var _ = ofMember(rows, member);
        if (schema.time().isPresent()) {
            selectTime(rows, member, span.getMin(), span.getMax());
        } else if (schema.dimensions().getFirst() instanceof Dimension.Range range) {
            // A delete needs a condition, and this one keeps everything.
            rows.where(range.name(), Comparison.AT_LEAST, range.min());
        }
    }

    private void selectTime(QueryBuilder rows, String member, long first, long last) {
        TimeAxis time = time();
        long from = first;
        long to = last + 1;
        if (options.replaceDays) {
            from = days().floor(first);
            to = days().next(last);
        }
        if (!schema.keepsEvents()) {
            long start = time.buckets().floor(from);
            long end = time.buckets().next(to - 1);
            requireNoneOutside(member, start, from, to, end);
            from = start;
            to = end;
        }
        rows.from(TimeAxis.instant(from)).to(TimeAxis.instant(to));
    }

    /** A cell cannot be cut, so one at either end must have no rows beyond the span, as far as a first or a last shows. */
    private void requireNoneOutside(String member, long start, long from, long to, long end) {
        if (edges == null) {
            return;
        }
        Query query = edges.between(start, end);
        Row row = (categories.isEmpty() ? query : query.member(schema.dimension(categories.getFirst()), member)).run();
        for (int measure = 0; measure < timed.length; measure++) {
            if (row.has(measure) && (row.eventTime(measure) < from || row.eventTime(measure) >= to)) {
                throw new LoadException(
                        "the cube has aggregates only, so --replace would also remove the row"
                                + whose(member) + " at "
                                + TimeAxis.instant(row.eventTime(measure))
                                + ", which shares a bucket with the new ones: load all the rows of that bucket, or give --accept overlap to lose it");
            }
        }
    }
}
