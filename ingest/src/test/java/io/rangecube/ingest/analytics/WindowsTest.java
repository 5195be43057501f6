package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.Snapshot;
import io.rangecube.Windows;
import java.nio.file.Path;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class WindowsTest {
    private static final long MIN = Long.MIN_VALUE;
    private static final long MAX = Long.MAX_VALUE;

    @TempDir
    Path folder;

    static List<String> rows(Cursor cursor, int measures) {
        List<String> rows = new ArrayList<>();
        while (cursor.next()) {
            rows.add(text(cursor, measures));
        }
        return rows;
    }

    private static String text(Row row, int measures) {
        return String.join(
                " ",
                IntStream.range(0, measures).mapToObj(m -> Desk.text(row, m)).toList());
    }

    static LongStream seeds() {
        return LongStream.range(0, 40);
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void eachWindowIsWhatTheQueryAloneGivesInAnySchemaAndLayout(long seed) throws Exception {
        World world = new World(seed, false);
        try (Ledger ledger = new Ledger(world, folder)) {
            IntStream.range(0, 6).forEach(_ -> ledger.change());
            Cube cube = ledger.cube();
            List<Dimension> dimensions = cube.schema().dimensions();
            int[] on = IntStream.range(0, dimensions.size())
                    .filter(d -> dimensions.get(d) instanceof Dimension.Category && world.chance(0.7))
                    .toArray();
            String[] measures = world.some(cube.schema().measures(), 1 + world.random.nextInt(3)).stream()
                    .map(measure -> measure.name())
                    .toArray(String[]::new);
            QueryBuilder builder = cube.query(measures);
            if (cube.schema().time().isEmpty()) {
                assertThatIllegalArgumentException()
                        .isThrownBy(() -> builder.prepare().windows(on))
                        .withMessageContaining("no time");
                return;
            } else if (world.chance(0.3)) {
                builder.hours(world.timeOfDay(), world.timeOfDay());
            }
            Query single = builder.prepare();
            Windows windows = builder.prepare().windows(on);
            List<String> expected = new ArrayList<>();
            for (int i = 0; i < 150; i++) {
                long from = world.chance(0.2) ? MIN : world.bound();
                long to = world.chance(0.1) ? MAX : world.bound();
                List<String> members = IntStream.of(on)
                        .mapToObj(_ -> world.pick(World.MEMBERS))
                        .toList();
                IntStream.range(0, on.length).forEach(c -> single.member(on[c], members.get(c)));
                windows.add(members, from, to);
                expected.add(text(single.between(from, to).run(), measures.length));
            }
            assertThat(rows(windows.cursor(), measures.length)).isEqualTo(expected);
        }
    }

    @Test
    void aWindowReplacesItsOwnConditionsAndKeepsTheOthers() {
        try (Desk desk = new Desk(folder)
                .trade("09:30:00 A P 10 1", "09:30:00 A N 11 2", "11:00:00 A P 12 4", "09:30:00 B P 1 8")) {
            QueryBuilder builder = desk.cube()
                    .query("volume")
                    .where("symbol", "B")
                    .where("venue", "P")
                    .hours(LocalTime.of(9, 0), LocalTime.of(10, 0))
                    .to(desk.at("09:00"));
            Query query = builder.prepare();
            builder.bounds().by("symbol");
            Windows windows = query.windows(1).add("A", MIN, MAX);
            assertThat(rows(windows.cursor(), 1)).containsExactly("1");
            query.member(2, "N");
            assertThat(rows(windows.cursor(), 1)).containsExactly("2");
            assertThat(query.member(2, "P").between(MIN, MAX).run().asLong(0)).isEqualTo(8);
        }
    }

    @Test
    void namesAreThoseOfTheStateThatIsRead() {
        try (Desk desk = new Desk(folder).trade("09:30:00 OLD P 10 1", "10:00:00 KEPT P 10 2")) {
            Windows windows = desk.cube().query("volume").prepare().windows(1);
            assertThat(desk.cube().members("symbol")).hasSize(2);
            StringBuilder name = new StringBuilder("NEW");
            windows.add("OLD", MIN, MAX).add(name, MIN, MAX).add("KEPT", 5, MAX).add("", MIN, MAX);
            name.setLength(0);
            try (Snapshot before = desk.cube().snapshot()) {
                desk.writer.trim(desk.at("09:45"));
                desk.trade("10:01:00 NEW P 10 4").cube();
                assertThat(rows(windows.cursor(), 1)).containsExactly("0", "4", "2", "0");
                assertThat(rows(windows.cursor(before), 1)).containsExactly("1", "0", "2", "0");
            }
            List<String> keys = new ArrayList<>();
            for (Cursor row = windows.cursor(); row.next(); ) {
                keys.add(row.member(0) + (row.time() == MIN ? "" : row.time()));
            }
            assertThat(keys).containsExactly("OLD", "NEW", "KEPT5", "");
        }
    }

    @Test
    void aRowGivesTheTimeOfItsEventAndThePlaceOfItsHigh() {
        try (Desk desk = new Desk(folder).trade("09:30:00.5 A P 12 1", "09:30:01.5 A N 11 2")) {
            Windows windows =
                    desk.cube().query("close", "high").locate().prepare().windows(1);
            windows.add("A", MIN, MAX).add("A", desk.nanos("09:30:01"), MAX);
            List<String> found = new ArrayList<>();
            for (Cursor row = windows.cursor(); row.next(); ) {
                assertThat(row.eventTime(0)).isEqualTo(desk.nanos("09:30:01.5"));
                found.add(row.location(1).orElseThrow().members().get("venue"));
            }
            assertThat(found).containsExactly("P", "N");
        }
    }

    @Test
    void misuseIsRefusedAndAddsNothing() {
        try (Desk desk = new Desk(
                        folder,
                        Desk.schema(Desk.NEW_YORK, 2, 0).aggregatesOnly().build())
                .trade("09:30:00 A P 10 1")) {
            Query query = desk.cube().query("volume").prepare();
            Windows windows = query.windows(1);
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> windows.add("A", MIN, desk.nanos("09:30:00.5")))
                    .withMessageContaining("inside a bucket");
            assertThatIllegalArgumentException().isThrownBy(() -> windows.add(List.of("A", "P"), MIN, MAX));
            assertThatIllegalArgumentException().isThrownBy(() -> query.windows(1, 1));
            assertThatIllegalArgumentException().isThrownBy(() -> query.windows(0));
            assertThatIllegalStateException()
                    .isThrownBy(() -> desk.cube().query().by("venue").prepare().windows(1));
            assertThat(rows(windows.cursor(), 1)).isEmpty();

            Cursor cursor = windows.add("A", MIN, MAX).cursor();
            assertThatIllegalStateException().isThrownBy(() -> cursor.asLong(0));
            assertThat(query.run().asLong(0)).isOne();
            assertThat(cursor.next()).isFalse();
        }
    }
}
