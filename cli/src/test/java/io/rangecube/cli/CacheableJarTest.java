package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassModel;
import java.nio.file.Path;
import java.util.Collections;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CacheableJarTest {
    @Test
    void everyClassOfTheCopyPassesTheVerifierThatNeedsStackMaps(@TempDir Path folder) throws Exception {
        Path copy = folder.resolve("copy.jar");
        CacheableJar.main(new String[] {copy.toString()});

        try (ZipFile jar = new ZipFile(copy.toFile())) {
            assertThat(jar.getEntry("picocli/CommandLine.class")).isNotNull();
            for (ZipEntry entry : Collections.list(jar.entries())) {
                ClassModel model =
                        ClassFile.of().parse(jar.getInputStream(entry).readAllBytes());
                assertThat(model.majorVersion()).isEqualTo(ClassFile.JAVA_8_VERSION);
                assertThat(ClassFile.of().verify(model)).as(entry.getName()).isEmpty();
            }
        }
    }
}
