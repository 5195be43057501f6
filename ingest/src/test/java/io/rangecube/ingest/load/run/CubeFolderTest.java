package io.rangecube.ingest.load.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Cube;
import io.rangecube.Schema;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Loader;
import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CubeFolderTest {
    private static final Schema SCHEMA =
            Schema.builder().category("symbol").measure("rows", "count()").build();

    @Test
    void aCubeThatAnotherWriterHasTakenMeanwhileIsNotReplaced(@TempDir Path folder) {
        Path cube = folder.resolve("cube");
        Path other = folder.resolve("other");
        try (CubeWriter writer = CubeWriter.create(cube, SCHEMA)) {
            CubeWriter.create(other, SCHEMA).close();
            assertThatThrownBy(() -> CubeFolder.replace(cube, 1, other)).hasMessageContaining("already has a writer");
            writer.appender().member(0, "A").append();
        }
        CubeWriter.create(other, SCHEMA).close();
        assertThatThrownBy(() -> CubeFolder.replace(cube, 1, other)).hasMessageContaining("another writer has changed");
        try (Cube kept = Cube.open(cube)) {
            assertThat(kept.info().rows()).isOne();
        }
        assertThat(other).doesNotExist();

        Loader.into(cube).stream("again", new ByteArrayInputStream("symbol\nB\n".getBytes(StandardCharsets.UTF_8)))
                .load();
        try (Cube loaded = Cube.open(cube)) {
            assertThat(loaded.members("symbol")).containsExactly("A", "B");
        }
    }
}
