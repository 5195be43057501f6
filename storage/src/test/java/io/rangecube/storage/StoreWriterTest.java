package io.rangecube.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.storage.StorageException.Reason;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreWriterTest {
    @TempDir Path cube;

    @Test
    void aClosedStoreReopensWithItsLastState() {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options())) {
            Ledger.advance(writer, 5000);
        }
        assertThat(Ledger.verified(cube)).isEqualTo(5000);
        try (StoreWriter writer = Ledger.reopen(cube, Ledger.options())) {
            Ledger.advance(writer, 5000);
            assertThat(Ledger.verified(cube)).isEqualTo(10_000);
        }
        assertThat(Ledger.verified(cube)).isEqualTo(10_000);
    }

    @Test
    void recoveryReplaysWhatFollowsTheCheckpoint() {
        Ledger.crashAfter(cube, writer -> {
            Ledger.advance(writer, 700);
            writer.checkpoint();
            Ledger.advance(writer, 3000);
        });
        Ledger.assertRefused(() -> StoreReader.open(cube), Reason.NEEDS_RECOVERY, "recover");
        AtomicInteger replayed = new AtomicInteger();
        try (StoreWriter writer = StoreWriter.open(cube, Ledger.options())) {
            writer.recover((_, _) -> {
                replayed.incrementAndGet();
                return Ledger.step(writer);
            });
        }
        assertThat(replayed).hasValue(3000);
        assertThat(Ledger.verified(cube)).isEqualTo(3700);
    }
}
