package io.rangecube.storage.heap;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CheckedBlocksTest {
    @Test
    void itRemembersJustTheBlocksThatItWasGivenHoweverLargeTheFile() {
        long top = 200 * Blocks.WINDOW_BYTES;
        List<Long> refs = new Random(1)
                .longs(4000, 0, top / 64)
                .distinct()
                .mapToObj(BlockHeader::ref)
                .toList();
        List<Long> given = refs.subList(0, 2000);
        try (CheckedBlocks checked = new CheckedBlocks(Path.of("data"))) {
            checked.reset(top);
            given.forEach(checked::add);
            assertThat(refs.stream().filter(checked::has).toList()).isEqualTo(given);
            assertThat(checked.has(top + BlockHeader.BYTES))
                    .as("no checkpoint reaches so far")
                    .isTrue();
            checked.reset(2 * top);
            assertThat(refs).noneMatch(checked::has);
        }
    }
}
