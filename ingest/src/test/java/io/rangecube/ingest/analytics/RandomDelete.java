package io.rangecube.ingest.analytics;

import io.rangecube.Comparison;
import io.rangecube.Dimension;
import io.rangecube.QueryBuilder;
import io.rangecube.index.fixture.WallClock;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The random conditions of a delete, for a cube and for a plain list of events. */
final class RandomDelete implements Consumer<QueryBuilder>, Predicate<Ledger.Entry> {
    private record Condition(String text, Consumer<QueryBuilder> call, Predicate<Ledger.Entry> holds) {}

    /** No event at this time or later is selected. */
    long to = Long.MAX_VALUE;

    private final World world;
    private final List<Condition> conditions = new ArrayList<>();

    RandomDelete(World world) {
        this.world = world;
        while (conditions.isEmpty()) {
            for (int d = 0; d < world.schema.dimensions().size(); d++) {
                if (world.chance(0.6)) {
                    restrict(d);
                }
            }
        }
    }

    private void restrict(int d) {
        switch (world.schema.dimensions().get(d)) {
            case Dimension.Time _ -> restrictTime();
            case Dimension.Category(String name) -> {
                List<String> members = world.some(World.MEMBERS, 1 + world.random.nextInt(2));
                String[] names = members.toArray(String[]::new);
                boolean keep = world.chance(0.8);
                conditions.add(new Condition(
                        name + (keep ? " in " : " not in ") + members,
                        rows -> {
                            var _ = keep ? rows.where(name, names) : rows.whereNot(name, names);
                        },
                        entry -> members.contains((String) entry.cell().get(d)) == keep));
            }
            case Dimension.Range range -> {
                long edge = World.hundredths(range.min())
                        + World.hundredths(range.step()) * world.random.nextLong(range.steps());
                conditions.add(new Condition(
                        range.name() + " >= " + edge,
                        rows -> rows.where(range.name(), Comparison.AT_LEAST, World.number(edge)),
                        entry -> (Long) entry.cell().get(d) >= edge));
            }
        }
    }

    private void restrictTime() {
        LocalTime opens = world.timeOfDay();
        LocalTime closes = world.timeOfDay();
        if (world.chance(0.2) && !opens.equals(closes)) {
            RandomQuery.Hours hours = new RandomQuery.Hours(opens, closes);
            conditions.add(new Condition(
                    hours.toString(),
                    rows -> rows.hours(opens, closes),
                    entry -> hours.hold(
                            world.local((Long) entry.cell().getFirst()).toLocalTime())));
            return;
        }
        long one = world.bound();
        long other = world.bound();
        long from = Math.min(one, other);
        to = Math.max(one, other);
        conditions.add(new Condition(
                "from " + from + " to " + to,
                rows -> rows.from(WallClock.instant(from)).to(WallClock.instant(to)),
                entry -> (Long) entry.event().place().getFirst() >= from
                        && (Long) entry.event().place().getFirst() < to));
    }

    @Override
    public void accept(QueryBuilder rows) {
        conditions.forEach(condition -> condition.call.accept(rows));
    }

    @Override
    public boolean test(Ledger.Entry entry) {
        return conditions.stream().allMatch(condition -> condition.holds.test(entry));
    }

    @Override
    public String toString() {
        return conditions.stream().map(Condition::text).toList().toString();
    }
}
