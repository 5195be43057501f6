package io.rangecube.spark.scan;

import io.rangecube.ingest.merge.Manifest;
import io.rangecube.ingest.merge.Shard;
import io.rangecube.spark.scan.CellColumn.Kind;
import io.rangecube.spark.shards.ShardFolder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.connector.expressions.aggregate.AggregateFunc;
import org.apache.spark.sql.connector.expressions.aggregate.Aggregation;
import org.apache.spark.sql.connector.expressions.aggregate.Count;
import org.apache.spark.sql.connector.expressions.aggregate.CountStar;
import org.apache.spark.sql.connector.expressions.aggregate.Max;
import org.apache.spark.sql.connector.expressions.aggregate.Min;
import org.apache.spark.sql.connector.expressions.aggregate.Sum;
import org.apache.spark.sql.connector.expressions.filter.Predicate;
import org.apache.spark.sql.connector.read.Scan;
import org.apache.spark.sql.connector.read.SupportsPushDownAggregates;
import org.apache.spark.sql.connector.read.SupportsPushDownRequiredColumns;
import org.apache.spark.sql.connector.read.SupportsPushDownV2Filters;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Takes from Spark's plan what cubes can answer. Pushing something down changes its cost and never its result. */
final class CellScanBuilder
        implements SupportsPushDownV2Filters, SupportsPushDownAggregates, SupportsPushDownRequiredColumns {
    /** So many local shards answer sooner than Spark starts one task. */
    private static final int MOST_FOR_DRIVER = 32;

    private final ShardFolder folder;
    private final @Nullable Manifest manifest;
    private final List<CellColumn> columns;
    private final Predicates predicates;
    private final List<Predicate> pushed = new ArrayList<>();
    private final List<Condition> conditions = new ArrayList<>();
    private List<CellColumn> required;
    private @Nullable Question aggregates;

    CellScanBuilder(ShardFolder folder, @Nullable Manifest manifest, List<CellColumn> columns) {
        this.folder = folder;
        this.manifest = manifest;
        this.columns = columns;
        predicates = new Predicates(columns);
        required = columns;
    }

    @Override
    public Predicate[] pushPredicates(Predicate[] all) {
        List<Predicate> left = new ArrayList<>();
        for (Predicate predicate : all) {
            Optional<List<Condition>> translated = predicates.translate(predicate);
            translated.ifPresent(conditions::addAll);
            (translated.isPresent() ? pushed : left).add(predicate);
        }
        return left.toArray(Predicate[]::new);
    }

    @Override
    public Predicate[] pushedPredicates() {
        return pushed.toArray(Predicate[]::new);
    }

    @Override
    public void pruneColumns(StructType schema) {
        List<String> names = List.of(schema.fieldNames());
        required =
                columns.stream().filter(column -> names.contains(column.name())).toList();
    }

    @Override
    public boolean supportCompletePushDown(Aggregation aggregation) {
        return question(aggregation).filter(this::isForDriver).isPresent();
    }

    @Override
    public boolean pushAggregation(Aggregation aggregation) {
        aggregates = question(aggregation).orElse(null);
        return aggregates != null;
    }

    private Optional<Question> question(Aggregation aggregation) {
        List<Optional<CellColumn>> groups = Arrays.stream(aggregation.groupByExpressions())
                .map(group -> predicates.column(group).filter(CellColumn::isDimension))
                .toList();
        List<Optional<CellColumn>> outputs = Stream.concat(
                        groups.stream(),
                        Arrays.stream(aggregation.aggregateExpressions()).map(this::answering))
                .toList();
        if (outputs.contains(Optional.<CellColumn>empty())) {
            return Optional.empty();
        }
        List<CellColumn> found = outputs.stream().map(Optional::orElseThrow).toList();
        return Optional.of(new Question(List.copyOf(conditions), found.subList(0, groups.size()), dimensions(), found));
    }

    /** The measure whose value over a group is an aggregate of its values in the group's cells. */
    private Optional<CellColumn> answering(AggregateFunc function) {
        return switch (function) {
            case Sum sum
            when !sum.isDistinct() -> predicates.column(sum.column()).filter(c -> c.kind() == Kind.SUM);
            case Min min -> predicates.column(min.column()).filter(c -> c.kind() == Kind.MIN);
            case Max max -> predicates.column(max.column()).filter(c -> c.kind() == Kind.MAX);
            case CountStar _ -> Optional.of(Question.CELLS);
            case Count count
            when !count.isDistinct() ->
                predicates
                        .column(count.column())
                        .filter(c -> !c.field().nullable())
                        .map(_ -> Question.CELLS);
            default -> Optional.empty();
        };
    }

    private List<CellColumn> dimensions() {
        return columns.stream().filter(CellColumn::isDimension).toList();
    }

    private boolean isForDriver(Question question) {
        return folder.isLocal()
                && question.groups().isEmpty()
                && !question.outputs().contains(Question.CELLS)
                && cubes().size() <= MOST_FOR_DRIVER;
    }

    /** The paths of the cubes that may have selected cells. If none has, the empty template gives the answer. */
    private List<String> cubes() {
        if (manifest == null) {
            return List.of("");
        }
        String category = columns.stream()
                .filter(column -> column.kind() == Kind.CATEGORY)
                .map(CellColumn::name)
                .findFirst()
                .orElse("");
        int parts = manifest.parts();
        List<String> paths = manifest.shards().stream()
                .filter(shard -> conditions.stream().allMatch(condition -> condition.admits(shard, category, parts)))
                .map(Shard::path)
                .toList();
        return paths.isEmpty() ? List.of(manifest.template()) : paths;
    }

    @Override
    public Scan build() {
        if (aggregates != null && isForDriver(aggregates)) {
            return new DriverScan(folder, cubes(), aggregates);
        }
        Question cells = new Question(List.copyOf(conditions), dimensions(), dimensions(), required);
        return new CellScan(folder, cubes(), aggregates == null ? cells : aggregates);
    }
}
