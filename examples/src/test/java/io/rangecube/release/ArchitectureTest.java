package io.rangecube.release;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.rangecube.ingest.Loader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("io.rangecube");
    static final Path ROOT = Path.of(System.getProperty("rangecube.root"));

    private static final String STORAGE = "io.rangecube.storage..";
    private static final String[] INDEX = {"io.rangecube", "io.rangecube.index.."};
    private static final String INGEST = "io.rangecube.ingest..";
    private static final Pattern INTERNAL_TYPE =
            Pattern.compile("io\\.rangecube\\.(?:storage|index|ingest\\.[a-z]+)\\.[a-z0-9.]*(\\w*)");

    @Test
    void storageKnowsNothingAboveIt() {
        noClasses()
                .that()
                .resideInAPackage(STORAGE)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(INDEX[0], INDEX[1], INGEST)
                .check(CLASSES);
    }

    @Test
    void thePackagesOfStorageFormNoCycle() {
        slices().matching("io.rangecube.storage.(*)").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void aRowOfAFileGoesOneWayThroughTheLoader() {
        assertEachKnowsOnlyThoseBefore(
                "io.rangecube.ingest.load", "spill value table compute option row schema warning run");
    }

    @Test
    void aTradeGoesOneWayThroughTheWriter() {
        assertEachKnowsOnlyThoseBefore("io.rangecube.ingest", "apply pipeline check merge load");
    }

    @Test
    void theIndexIsBuiltInLayers() {
        assertEachKnowsOnlyThoseBefore(
                "io.rangecube.index",
                "kernel trie sequence cell array time schema event dense sparse timeline format1 format2 cuboid series state slice log query update advisor");
    }

    /** The list must have every package below the parent, so that a new one has to be given its place. */
    private static void assertEachKnowsOnlyThoseBefore(String parent, String names) {
        String[] order = names.split(" ");
        assertThat(CLASSES.getPackage(parent).getSubpackages())
                .extracting(JavaPackage::getRelativeName)
                .containsExactlyInAnyOrder(order);
        String[] packages =
                Stream.of(order).map(name -> parent + "." + name + "..").toArray(String[]::new);
        for (int i = 0; i < packages.length - 1; i++) {
            noClasses()
                    .that()
                    .resideInAPackage(packages[i])
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(Arrays.copyOfRange(packages, i + 1, packages.length))
                    .check(CLASSES);
        }
    }

    @Test
    void onlyTheLoaderNeedsTheFileReaders() {
        noClasses()
                .that()
                .resideOutsideOfPackage("io.rangecube.ingest.load..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "de.siegmar..",
                        "dev.hardwood..",
                        "tools.jackson..",
                        "org.apache.commons..",
                        "org.tukaani..",
                        "com.github.luben..")
                .check(CLASSES);
        noClasses()
                .that()
                .resideOutsideOfPackage("io.rangecube.ingest.load..")
                .and()
                .doNotBelongToAnyOf(Loader.class)
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.rangecube.ingest.load..")
                .check(CLASSES);
    }

    @Test
    void aQueryNeedsNothingOfWhatOnlyAWriterDoes() {
        noClasses()
                .that()
                .resideInAnyPackage("io.rangecube.index.query", "io.rangecube.index.state")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.rangecube.index.update")
                .check(CLASSES);
    }

    @Test
    void theIndexKnowsNeitherIngestNorQueuesNorFileFormats() {
        noClasses()
                .that()
                .resideInAnyPackage(INDEX)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(INGEST, "com.lmax..", "net.openhft..", "de.siegmar..", "dev.hardwood..")
                .check(CLASSES);
    }

    @Test
    void theLibraryLeavesTheHostsJvmTerminalAndNetworkAlone() {
        noClasses()
                .that()
                .resideOutsideOfPackage("io.rangecube.examples")
                .should()
                .callMethod(System.class, "exit", int.class)
                .orShould()
                .accessField(System.class, "out")
                .orShould()
                .accessField(System.class, "err")
                .orShould()
                .dependOnClassesThat()
                .haveNameMatching("java\\.net\\.(.*Socket|URL|http\\.).*")
                .check(CLASSES);
    }

    @Test
    void noSignatureOfTheApiNamesAnInternalType() {
        assertThat(PublicApiTest.listing())
                .isNotEmpty()
                .noneMatch(line -> INTERNAL_TYPE.matcher(line).find());
    }

    @Test
    void theExamplesUseTheApiAlone() throws IOException {
        assertThat(internalImports("examples")).isEmpty();
    }

    /** They ship with the library, so they may share what users have no need of. Each such class is named here. */
    @Test
    void theCommandLineAndSparkShareFewInternalClasses() throws IOException {
        assertThat(internalImports("cli", "connectors/spark"))
                .containsOnly(
                        "AskedMeasures",
                        "ConditionText",
                        "Definition",
                        "LoadSpans",
                        "Manifest",
                        "NumberedLoad",
                        "PreparedQuery",
                        "Schemas",
                        "Shard",
                        "ShardList",
                        "Shell",
                        "StoreDirectory");
    }

    private static List<String> internalImports(String... modules) throws IOException {
        List<Path> sources = sources(modules);
        assertThat(sources).isNotEmpty();
        List<String> names = new ArrayList<>();
        for (Path source : sources) {
            INTERNAL_TYPE.matcher(Files.readString(source)).results().forEach(found -> names.add(found.group(1)));
        }
        return names;
    }

    @Test
    void everyOtherPackageOfTheLibrarySaysThatItIsInternal() throws IOException {
        List<Path> internal = sources("storage", "index", "ingest").stream()
                .map(Path::getParent)
                .filter(folder -> !folder.endsWith("io/rangecube") && !folder.endsWith("io/rangecube/ingest"))
                .distinct()
                .toList();
        assertThat(internal)
                .isNotEmpty()
                .allSatisfy(folder -> assertThat(folder.resolve("package-info.java"))
                        .content()
                        .contains("Internal"));
    }

    private static List<Path> sources(String... modules) throws IOException {
        Stream.Builder<Path> sources = Stream.builder();
        for (String module : modules) {
            try (Stream<Path> files = Files.walk(ROOT.resolve(module).resolve("src/main"))) {
                files.filter(file -> file.toString().endsWith(".java")).forEach(sources);
            }
        }
        return sources.build().toList();
    }
}
