package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Cursor;
import io.rangecube.Schema;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.Loader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.time.zone.ZoneRulesProvider;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** JVMs whose time-zone databases differ share one cube. */
@Timeout(120)
class ZoneRulesTest {
    private static final String ZONE = "Test/Changing";

    @TempDir
    Path directory;

    /** Adds a trade at each time, and returns the start and the count of each day that has any. */
    private String run(String edition, String... times) throws InterruptedException {
        return run(directory, edition, times);
    }

    private static String run(Path cube, String edition, String... times) throws InterruptedException {
        try (Child child = Child.writer(List.of(), WithEdition.class, cube, edition, String.join(",", times))) {
            return child.await("days");
        }
    }

    @Test
    void storedDaysKeepTheirMeaningAndNewDaysFollowTheNewRules() throws InterruptedException {
        String stored = "2030-06-01T00:00:00Z=1 2030-06-02T00:00:00Z=1";
        assertThat(run("2030a", "2030-06-01T23:00:00Z", "2030-06-02T01:00:00Z")).isEqualTo(stored);
        assertThat(run("2030b")).isEqualTo(stored);

        String later = "2030-06-01T00:00:00Z=2 2030-06-02T00:00:00Z=1 2030-07-01T21:00:00Z=1";
        assertThat(run("2030b", "2030-06-01T22:00:00Z", "2030-07-01T22:00:00Z")).isEqualTo(later);
        assertThat(run("2030a")).isEqualTo(later);
        assertThat(run("2030a", "2030-08-01T22:00:00Z")).isEqualTo(later + " 2030-08-01T21:00:00Z=1");
    }

    @Test
    void cubesOfTwoEditionsAreMergedInOrderOfTime() throws InterruptedException {
        Path early = directory.resolve("early");
        Path late = directory.resolve("late");
        run(early, "2030a", "2030-06-01T23:00:00Z");
        run(late, "2030b", "2030-07-01T22:00:00Z");
        try (Child child = Child.writer(List.of(), Merger.class, directory.resolve("both"), late + "", early + "")) {
            assertThat(child.await("cannot merge")).contains("give them in order of time");
        }
        try (Child child = Child.writer(List.of(), Merger.class, directory.resolve("both"), early + "", late + "")) {
            assertThat(child.await("days")).isEqualTo("2030-06-01T00:00:00Z=1 2030-07-01T21:00:00Z=1");
        }
    }

    @Test
    void aFilesTimesAreReadByTheCubesRules() throws InterruptedException, IOException {
        Path cube = directory.resolve("cube");
        run(cube, "2030a", "2030-06-01T23:00:00Z", "2030-06-03T01:00:00Z");
        Path file = Files.writeString(directory.resolve("late.csv"), "time\n2030-06-02 01:00:00\n");
        try (Child child =
                Child.java(List.of(), LateFile.options(), LateFile.class, cube.toString(), file.toString())) {
            assertThat(child.await("days"))
                    .isEqualTo("2030-06-01T00:00:00Z=1 2030-06-02T00:00:00Z=1 2030-06-03T00:00:00Z=1");
        }
    }

    /** Loads under the later edition. Arguments: the cube, and a file. */
    static final class LateFile {
        private LateFile() {}

        static List<String> options() {
            return List.of(
                    (System.getProperty("rangecube.writerFlags") + " -cp " + System.getProperty("java.class.path"))
                            .split(" "));
        }

        public static void main(String[] arguments) {
            ZoneRulesProvider.registerProvider(new WithEdition("2030b"));
            Loader.into(Path.of(arguments[0]))
                    .accept(Doubt.OVERLAP)
                    .file(Path.of(arguments[1]))
                    .load();
            WithEdition.printDays(Path.of(arguments[0]));
        }
    }

    /** Merges under the later edition. Arguments: the result, and two cubes. */
    static final class Merger {
        private Merger() {}

        public static void main(String[] arguments) {
            ZoneRulesProvider.registerProvider(new WithEdition("2030b"));
            try {
                Cubes.merge(Path.of(arguments[0]), List.of(Path.of(arguments[1]), Path.of(arguments[2])));
                WithEdition.printDays(Path.of(arguments[0]));
            } catch (CubeException e) {
                System.out.println(e.getMessage());
            }
        }
    }

    /** In edition 2030b the zone moves three hours east in May 2030. Arguments: directory, edition, times. */
    static final class WithEdition extends ZoneRulesProvider {
        private final String edition;

        private WithEdition(String edition) {
            this.edition = edition;
        }

        @Override
        protected Set<String> provideZoneIds() {
            return Set.of(ZONE);
        }

        @Override
        protected ZoneRules provideRules(String zone, boolean forCaching) {
            List<ZoneOffsetTransition> changes = edition.equals("2030a")
                    ? List.of()
                    : List.of(ZoneOffsetTransition.of(
                            LocalDateTime.parse("2030-05-01T02:00"), ZoneOffset.UTC, ZoneOffset.ofHours(3)));
            return ZoneRules.of(ZoneOffset.UTC, ZoneOffset.UTC, changes, changes, List.of());
        }

        @Override
        protected NavigableMap<String, ZoneRules> provideVersions(String zone) {
            return new TreeMap<>(Map.of(edition, provideRules(zone, false)));
        }

        @SuppressWarnings("InvalidZoneId")
        public static void main(String[] arguments) {
            registerProvider(new WithEdition(arguments[1]));
            Path directory = Path.of(arguments[0]);
            if (!arguments[2].isEmpty()) {
                Schema schema = Schema.builder()
                        .time(Duration.ofDays(1), ZoneId.of(ZONE))
                        .measure("trades", "count()")
                        .aggregatesOnly()
                        .build();
                try (CubeWriter writer = CubeWriter.openOrCreate(directory, schema, Market.options())) {
                    for (String time : arguments[2].split(",", -1)) {
                        writer.appender()
                                .at(Instant.parse(time).getEpochSecond() * Market.SECOND)
                                .append();
                    }
                }
            }
            printDays(directory);
        }

        static void printDays(Path directory) {
            StringBuilder days = new StringBuilder("days");
            try (Cube cube = Cube.open(directory);
                    Cursor rows = cube.query().by("time").prepare().cursor()) {
                assertThat(cube.verify()).isEmpty();
                while (rows.next()) {
                    Instant start = Instant.ofEpochSecond(0, rows.time());
                    days.append(' ')
                            .append(start)
                            .append('=')
                            .append(cube.query()
                                    .from(start)
                                    .to(start.plus(Duration.ofDays(1)))
                                    .prepare()
                                    .run()
                                    .asLong(0));
                }
            }
            System.out.println(days);
        }
    }
}
