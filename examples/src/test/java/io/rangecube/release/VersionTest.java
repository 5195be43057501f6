package io.rangecube.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** The version is the parent pom's {@code revision}. Two files cannot take it from there. */
class VersionTest {
    @Test
    void thePythonPackageAndTheGuideHaveTheVersionOfTheBuild() throws IOException {
        String version = Pattern.compile("<revision>(.*)</revision>")
                .matcher(Files.readString(ArchitectureTest.ROOT.resolve("pom.xml")))
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
        assertThat(ArchitectureTest.ROOT.resolve("connectors/python/pyproject.toml"))
                .content()
                .contains("version = \"" + version + "\"");
        assertThat(ArchitectureTest.ROOT.resolve("docs/guide.md"))
                .content()
                .contains("<version>" + version + "</version>");
    }
}
