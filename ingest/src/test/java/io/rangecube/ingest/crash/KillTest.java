package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Snapshot;
import io.rangecube.ingest.Cubes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Writers in other JVMs die by SIGKILL while this one reads. */
class KillTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @EnumSource
    void afterEachKillTheCubeIsAPrefixWithAllThatWasVisible(Feed.Kind kind) throws InterruptedException {
        new Life(folder, kind, kind.name().hashCode()).endure(Victim.Moment.values().length);
    }

    @Test
    @Tag("soak")
    void aThousandKillsLoseNothing() throws InterruptedException {
        long firstSeed = Long.getLong("rangecube.seed", 100);
        for (int cube = 0; cube < 40; cube++) {
            new Life(folder.resolve("cube" + cube), Feed.Kind.inTurn(cube), firstSeed + cube).endure(25);
            System.out.println((cube + 1) * 25 + " kills");
        }
    }

    /** One cube, written by one victim after another. */
    private static final class Life {
        private final Path directory;
        private final Feed.Kind kind;
        private final SplittableRandom random;
        private final Model model = new Model();
        private Cube reader;
        private Snapshot snapshot;
        private long snapshotPosition;

        /** The most steps that a writer has reported visible or the reader has seen. */
        private long promised;

        Life(Path directory, Feed.Kind kind, long seed) {
            this.directory = directory;
            this.kind = kind;
            random = new SplittableRandom(seed);
        }

        void endure(int kills) throws InterruptedException {
            Victim.Moment[] moments = Victim.Moment.values();
            try {
                for (int kill = 0; kill < kills; kill++) {
                    Victim.Moment moment =
                            kill == 0 ? Victim.Moment.CREATION : moments[(kill - 1) % (moments.length - 1)];
                    try {
                        killAt(moment);
                    } catch (AssertionError | RuntimeException e) {
                        throw new AssertionError(
                                "kill " + kill + " at " + moment + " of " + directory + ", " + kind, e);
                    }
                }
                Cubes.recover(directory);
                inspect();
                assertThat(Model.verified(directory))
                        .isGreaterThanOrEqualTo(promised)
                        .isGreaterThan(Feed.CYCLE);
            } finally {
                detach();
            }
        }

        private void killAt(Victim.Moment moment) throws InterruptedException {
            try (Child victim = Child.writer(List.of(), Victim.class, directory, kind, moment, random.nextLong())) {
                long promisedBefore = promised;
                List<String> lines = new ArrayList<>();
                for (String line = victim.next(); !line.equals("now"); line = victim.next()) {
                    lines.add(line);
                    if (line.startsWith("resumed") && reader == null) {
                        reader = Cube.open(directory);
                    }
                }
                LockSupport.parkNanos(random.nextLong(1L << random.nextInt(10, 25)));
                lines.addAll(victim.kill());
                lines.forEach(line -> take(line, promisedBefore));
                inspect();
                if (lines.stream().anyMatch(line -> line.startsWith("resumed")) && random.nextInt(4) == 0) {
                    detach();
                    Refusals.assertRefused(() -> Cube.open(directory), CubeException.Reason.NEEDS_RECOVERY, "recover");
                }
            }
        }

        private void take(String line, long promisedBefore) {
            assertThat(line).doesNotContain("Exception");
            if (line.matches("(resumed|visible) [0-9]+")) {
                long position = Long.parseLong(line.substring(line.indexOf(' ') + 1));
                assertThat(position).as(line).isGreaterThanOrEqualTo(promisedBefore);
                promised = Math.max(promised, position);
            }
        }

        /** Checks the snapshot from before the last recovery and the current state, and takes a new snapshot. */
        private void inspect() {
            if (reader == null) {
                return;
            }
            if (snapshot != null) {
                assertThat(model.check(reader, snapshot)).isEqualTo(snapshotPosition);
                snapshot.close();
            }
            snapshot = reader.snapshot();
            snapshotPosition = model.check(reader, snapshot);
            assertThat(snapshotPosition).isGreaterThanOrEqualTo(promised);
            promised = snapshotPosition;
            assertThat(reader.verify()).isEmpty();
        }

        private void detach() {
            if (reader != null) {
                reader.close();
            }
            reader = null;
            snapshot = null;
        }
    }
}
