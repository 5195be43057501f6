package io.rangecube.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.sharing.LiveFile;
import java.io.IOException;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PinTest {
    @TempDir
    Path cube;

    @Test
    void aViewLeftBehindKnowsThatItIsNoLongerIntact() {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options());
                StoreReader reader = StoreReader.open(cube)) {
            Ledger.advance(writer, 100);
            ReadView view = reader.newView();
            for (int step = 0; step < 2000; step++) {
                Ledger.advance(writer, 1);
                assertThat(Ledger.check(view) == 100 || !view.isIntact()).isTrue();
            }
            assertThat(Ledger.check(view)).as("its blocks were reused").isNotEqualTo(100);
            view.refresh();
            assertThat(Ledger.check(view)).isEqualTo(2100);
            assertThat(view.isIntact()).isTrue();
        }
    }

    @ParameterizedTest(name = "with write permission: {0}")
    @ValueSource(booleans = {true, false})
    void manyPinsEachKeepTheirStateAndHoldOnlyItsBlocks(boolean mayWrite) {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options());
                StoreReader reader = StoreReader.open(cube, mayWrite)) {
            List<ReadView> views = Stream.generate(reader::newView).limit(20).toList();
            for (ReadView view : views) {
                Ledger.advance(writer, 150);
                view.pin();
            }
            writer.checkpoint();
            Ledger.advance(writer, 20_000);
            for (int i = 0; i < views.size(); i++) {
                assertThat(Ledger.check(views.get(i))).isEqualTo(150L * (i + 1));
                assertThat(views.get(i).isIntact()).isTrue();
            }
            assertThat(reader.dataBytes()).isLessThanOrEqualTo(8 << 20);
        }
    }

    @Test
    void pinsOfGuestsBeyondTheListExpireButKeepTheirBlocksForReadersThatKnowNoList() {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options());
                StoreReader reader = StoreReader.open(cube, false)) {
            List<ReadView> views = Stream.generate(reader::newView).limit(230).toList();
            for (ReadView view : views) {
                Ledger.advance(writer, 1);
                view.pin();
            }
            Ledger.advance(writer, 5000);
            assertThat(views).filteredOn(ReadView::isIntact).hasSize(223);
            assertThat(Ledger.check(views.getLast())).isEqualTo(views.size());
        }
    }

    @Test
    void pinsBeyondTheTableFallBackOnLocks() {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options());
                StoreReader reader = StoreReader.open(cube)) {
            List<ReadView> views = Stream.generate(reader::newView)
                    .limit(LiveFile.PIN_GROUPS * LiveFile.GROUP_SLOTS + 5)
                    .toList();
            for (ReadView view : views) {
                Ledger.advance(writer, 1);
                view.pin();
            }
            Ledger.advance(writer, 2000);
            assertThat(Ledger.check(views.getLast())).isEqualTo(views.size());
            assertThat(views).allMatch(ReadView::isIntact);
        }
    }

    @ParameterizedTest(name = "with write permission: {0}")
    @ValueSource(booleans = {true, false})
    void theOldestPinExpiresAtTheCap(boolean mayWrite) {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options(1 << 30, 0, 150_000, FileOps.REAL));
                StoreReader reader = StoreReader.open(cube, mayWrite)) {
            List<ReadView> views = Stream.generate(reader::newView).limit(5).toList();
            for (ReadView view : views) {
                Ledger.advance(writer, 1000);
                view.pin();
            }
            Ledger.advance(writer, 1000);
            assertThat(views.getFirst().isIntact()).isFalse();
            assertThat(views.getLast().isIntact()).isTrue();
            assertThat(Ledger.check(views.getLast())).isEqualTo(5000);
        }
    }

    @Test
    void aFollowerIsSafeForAsLongAsThePinLasts() {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options());
                StoreReader reader = StoreReader.open(cube)) {
            ReadView follower = reader.newView();
            ReadView pinned = reader.newView();
            Ledger.advance(writer, 1000);
            pinned.pin();
            Ledger.advance(writer, 1000);
            follower.follow(pinned);
            follower.unpin();
            follower.follow(pinned);
            Ledger.advance(writer, 1000);
            assertThat(Ledger.check(follower)).isEqualTo(1000);
            assertThat(follower.isIntact()).isTrue();
            pinned.pin();
            assertThat(follower.isIntact()).isFalse();
        }
    }

    @Test
    void thePinsOfAbandonedViewsAreGivenUp() throws InterruptedException {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options());
                StoreReader reader = StoreReader.open(cube)) {
            for (int round = 0; round < 300; round++) {
                reader.newView().pin();
                Ledger.advance(writer, 50);
                if (round % 20 == 0) {
                    // Another thread reports what has been collected, and on a busy machine it does so late.
                    ReferenceQueue<Object> reported = new ReferenceQueue<>();
                    Reference<Object> garbage = new PhantomReference<>(new Object(), reported);
                    System.gc();
                    assertThat(reported.remove(60_000)).isSameAs(garbage);
                }
            }
            assertThat(reader.dataBytes()).isLessThanOrEqualTo(8 << 20);
        }
    }

    @ParameterizedTest(name = "with write permission: {0}")
    @ValueSource(booleans = {true, false})
    void aPinOutlivesCrashesAndRestartsOfTheWriter(boolean mayWrite) {
        Ledger.create(cube, Ledger.options()).close();
        try (StoreReader reader = StoreReader.open(cube, mayWrite)) {
            List<ReadView> views = new ArrayList<>();
            Consumer<StoreWriter> work = writer -> {
                Ledger.advance(writer, 500);
                views.add(reader.newView());
                views.getLast().pin();
                Ledger.advance(writer, 500);
            };
            for (int round = 0; round < 3; round++) {
                Ledger.crashAfter(cube, work);
                Ledger.crashAfter(cube, work);
                try (StoreWriter writer = Ledger.reopen(cube, Ledger.options())) {
                    work.accept(writer);
                }
            }
            for (int i = 0; i < views.size(); i++) {
                assertThat(Ledger.check(views.get(i))).isEqualTo(1000L * i + 500);
                assertThat(views.get(i).isIntact()).isTrue();
            }
        }
    }

    @Test
    void aDeadWritersLastStateStaysReadableDuringRecovery() {
        Ledger.create(cube, Ledger.options()).close();
        try (StoreReader reader = StoreReader.open(cube)) {
            Ledger.crashAfter(cube, writer -> Ledger.advance(writer, 1000));
            ReadView view = reader.newView();
            try (StoreWriter writer = StoreWriter.open(cube, Ledger.options())) {
                writer.recover((_, _) -> {
                    view.refresh();
                    assertThat(Ledger.check(view)).isEqualTo(1000);
                    return Ledger.step(writer);
                });
                Ledger.assertRefused(() -> StoreWriter.open(cube, Ledger.options()), Reason.LOCKED, "pid");
            }
        }
    }

    @Test
    void aStaleLiveFileIsNotBelieved() throws IOException {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options())) {
            Ledger.advance(writer, 100);
        }
        byte[] stale = Files.readAllBytes(cube.resolve("live"));
        try (StoreWriter writer = Ledger.reopen(cube, Ledger.options())) {
            Ledger.advance(writer, 1000);
        }
        Files.write(cube.resolve("live"), stale);
        try (StoreReader reader = StoreReader.open(cube)) {
            ReadView view = reader.newView();
            view.pin();
            try (StoreWriter writer = Ledger.reopen(cube, Ledger.options())) {
                Ledger.advance(writer, 1000);
            }
            assertThat(Ledger.check(view)).isEqualTo(1100);
            assertThat(view.isIntact()).isTrue();
            view.refresh();
            assertThat(Ledger.check(view)).isEqualTo(2100);
        }
    }

    @ParameterizedTest(name = "with write permission: {0}")
    @ValueSource(booleans = {true, false})
    void racingReadersNeverAcceptGarbage(boolean mayWrite) {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options(1 << 20, 0, 1 << 30, FileOps.REAL));
                StoreReader reader = StoreReader.open(cube, mayWrite)) {
            CompletableFuture<?> writing = CompletableFuture.runAsync(() -> Ledger.advance(writer, 40_000));
            try {
                ReadView view = reader.newView();
                long last = 0;
                for (int round = 0; !writing.isDone(); round++) {
                    boolean pinned = round % 2 == 0;
                    Runnable move = pinned ? view::pin : view::refresh;
                    move.run();
                    long steps = Ledger.check(view);
                    if (view.isIntact()) {
                        assertThat(steps).isGreaterThanOrEqualTo(last).isEqualTo(view.version() - 1);
                        last = steps;
                    } else {
                        assertThat(pinned).isFalse();
                    }
                    if (round % 500 == 0) {
                        assertThat(Ledger.problems(reader)).isEmpty();
                    }
                }
            } finally {
                writing.join();
            }
        }
    }
}
