package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.rangecube.*;
import io.rangecube.ingest.*;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.*;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Counts the pages that work on a cube brings in from the disk. */
class ColdReadsTest {
    private static final int PAGE = 4096;
    private static final long SECOND = 1_000_000_000;

    @TempDir
    Path folder;

    private long pagesInMemory() throws IOException {
        return pagesInMemory(_ -> true);
    }

    private long pagesInMemory(Predicate<MemorySegment> counts) throws IOException {
        try (Arena arena = Arena.ofConfined();
                FileChannel file = FileChannel.open(folder.resolve("data"))) {
            MemorySegment data = file.map(FileChannel.MapMode.READ_ONLY, 0, file.size(), arena);
            return LongStream.range(0, file.size() / PAGE)
                    .mapToObj(page -> data.asSlice(page * PAGE, PAGE))
                    .filter(MemorySegment::isLoaded)
                    .toList()
                    .stream()
                    .filter(counts)
                    .count();
        }
    }

    /** Drops every page that no process has mapped. */
    private long evict() throws IOException, InterruptedException {
        assumeTrue(Child.succeeds("dd", "if=" + folder.resolve("data"), "iflag=nocache", "count=0"), "needs GNU dd");
        return pagesInMemory();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aQueryAndATrimReadLittle(boolean keepsEvents) throws Exception {
        SplittableRandom random = new SplittableRandom(1);
        try (CubeWriter writer = CubeWriter.create(folder, Market.bySymbol(0, keepsEvents));
                BulkLoad load = writer.bulkLoad()) {
            for (int i = 0; i < 1_000_000; i++) {
                load.at(i / 10 * SECOND)
                        .member(1, "S" + i % 10)
                        .value(0, random.nextInt(1 << 20))
                        .value(1, 1)
                        .add();
            }
            load.commit();
        }
        long all = pagesInMemory();
        assumeTrue(evict() == 0, "needs a file system whose pages can be dropped");
        try (Cube cube = Cube.open(folder)) {
            long before = evict();
            assertThat(cube.query("volume", "high")
                            .where("symbol", "S3")
                            .prepare()
                            .between(1_234 * SECOND, 51_234 * SECOND)
                            .run()
                            .asLong(0))
                    .isEqualTo(50_000);
            assertThat(pagesInMemory() - before).isBetween(1L, 40L);
        }
        evict();
        try (CubeWriter writer = CubeWriter.open(folder)) {
            assertThat(pagesInMemory()).as("pages that opening reads").isBetween(1L, 60L);
            long before = evict();
            writer.trim(Instant.ofEpochSecond(80_000));
            // It drops four fifths of the rows, and must read their branches to free the leaves.
            assertThat(pagesInMemory() - before).isBetween(1L, all / 6);
            assertThat(pagesInMemory(page -> page.mismatch(MemorySegment.ofArray(new byte[PAGE])) < 0))
                    .as("free pages")
                    .isLessThan(64);
        }
        try (Cube cube = Cube.open(folder)) {
            assertThat(cube.info().rows()).isEqualTo(200_000);
            assertThat(cube.verify()).isEmpty();
        }
    }
}
