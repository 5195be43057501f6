package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import java.time.LocalDate;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import org.openjdk.jmh.runner.RunnerException;

/**
 * TPC-H query 6. The specification's parameters allow only 80 queries, which would stay in cache, so here the year
 * starts on any day and the quantity is any.
 */
public class TpchBenchmark extends QueryBenchmark {
    private static final int YEAR = 365;

    /** The specification's answer for scale factor 1, in ten-thousandths. */
    private static final long PUBLISHED_REVENUE = 1_231_410_782_283L;

    /** The revenue of a year from a day, of discounts within 1% of one, and of quantities under one. */
    @FunctionalInterface
    private interface Revenue {
        long of(int day, int discount, int quantity);

        default long drawn(long draw) {
            return of(
                    LineItems.FIRST_DAY + Draws.below(draw, 0, 24, LineItems.LAST_DAY - LineItems.FIRST_DAY - YEAR),
                    2 + Draws.below(draw, 24, 8, 8),
                    2 + Draws.below(draw, 32, 16, 49));
        }
    }

    @Override
    LongUnaryOperator prepare(Run run) {
        return revenue(open(LineItems.cube(run)))::drawn;
    }

    public static void run(Run run) throws RunnerException {
        try (Cube cube = Cube.open(LineItems.cube(run))) {
            long revenue = revenue(cube).of((int) LocalDate.of(1994, 1, 1).toEpochDay(), 6, 24);
            if (!run.quick() && revenue != PUBLISHED_REVENUE) {
                throw new IllegalStateException("query 6 gives " + revenue + ", not " + PUBLISHED_REVENUE);
            }
            Race race = new Race(run, "TPC-H query 6", 0, revenue(cube)::drawn);
            try (Peer duck = new DuckDb(LineItems.duckDb(run))) {
                enter(race, "DuckDB", duck, 1);
            }
            try (Peer quest = new QuestDb(LineItems.questDb(run), true)) {
                enter(race, "QuestDB", quest, LineItems.DAY_MICROS);
            }
            race.finish(TpchBenchmark.class, Map.of(), 2_000);
        }
    }

    private static Revenue revenue(Cube cube) {
        Query query = cube.query("revenue").prepare();
        return (day, discount, quantity) -> query.range(0, day, day + YEAR - 1)
                .range(1, discount - 1, discount + 1, 2)
                .range(2, 1, quantity - 1)
                .run()
                .asLong(0);
    }

    private static void enter(Race race, String name, Peer peer, long dayLength) {
        race.enter(name + " raw", revenue(peer, "price * discount", "lineitem", dayLength)::drawn);
        race.enter(name + " rolled up", revenue(peer, "revenue", "cells", dayLength)::drawn);
    }

    private static Revenue revenue(Peer peer, String term, String table, long dayLength) {
        Peer.Statement statement = peer.prepare("select cast(sum(" + term + ") as long) from " + table
                + " where shipdate >= $1 and shipdate < $2 and discount >= $3 and discount <= $4 and quantity < $5");
        return (day, discount, quantity) ->
                statement.digest(day * dayLength, (day + YEAR) * dayLength, discount - 1, discount + 1, quantity);
    }
}
