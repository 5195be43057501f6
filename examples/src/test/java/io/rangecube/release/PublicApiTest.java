package io.rangecube.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the API to its listing. {@code -Drangecube.api.add} adds new lines to the listing; nothing takes any away. */
class PublicApiTest {
    private static final Path LISTING = ArchitectureTest.ROOT.resolve("examples/src/test/resources/api.txt");
    private static final Set<String> PACKAGES = Set.of("io.rangecube", "io.rangecube.ingest");

    /** Users never make these records or those inside them, so they may gain fields. */
    private static final Set<String> RECEIVED =
            Set.of("Advice", "Counters", "CubeInfo", "Explanation", "FilePreview", "FileRow", "LoadReport", "Location");

    @Test
    void nothingThatWasReleasedIsRemovedOrChanged() throws IOException {
        assertThat(listing()).containsAll(Files.readAllLines(LISTING));
    }

    @Test
    void allThatIsPublicIsListed() throws IOException {
        SortedSet<String> listed = new TreeSet<>(Files.readAllLines(LISTING));
        if (Boolean.getBoolean("rangecube.api.add")) {
            listed.addAll(listing());
            Files.write(LISTING, listed);
        }
        assertThat(listed).as("the listing, to which -Drangecube.api.add adds").containsAll(listing());
    }

    static SortedSet<String> listing() {
        SortedSet<String> lines = new TreeSet<>();
        for (JavaClass imported : ArchitectureTest.CLASSES) {
            if (PACKAGES.contains(imported.getPackageName()) && isVisible(imported.reflect())) {
                String name = imported.getName();
                describe(imported.reflect()).forEach(line -> lines.add(name + ": " + line.replace(name + ".", "")));
            }
        }
        return lines;
    }

    private static boolean isOnlyReceived(Class<?> type) {
        return type.isRecord() && RECEIVED.contains(type.getNestHost().getSimpleName());
    }

    private static boolean isVisible(Class<?> type) {
        return type == null || (Modifier.isPublic(type.getModifiers()) && isVisible(type.getEnclosingClass()));
    }

    private static boolean isVisible(Member member) {
        return (member.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0 && !member.isSynthetic();
    }

    private static Stream<String> describe(Class<?> type) {
        return Stream.of(
                        Stream.of(type.toGenericString()),
                        Stream.concat(
                                        Stream.ofNullable(type.getGenericSuperclass()),
                                        Arrays.stream(type.getGenericInterfaces()))
                                .map(parent -> "is a " + parent.getTypeName()),
                        Arrays.stream(type.getDeclaredFields())
                                .filter(PublicApiTest::isVisible)
                                .map(PublicApiTest::describe),
                        Stream.of(
                                        isOnlyReceived(type)
                                                ? List.<Executable>of()
                                                : List.<Executable>of(type.getDeclaredConstructors()),
                                        List.<Executable>of(type.getDeclaredMethods()))
                                .flatMap(List::stream)
                                .filter(PublicApiTest::isVisible)
                                .map(Executable::toGenericString))
                .flatMap(lines -> lines);
    }

    /** Callers compile a constant's value into themselves, so it is part of the API. */
    private static String describe(Field field) {
        try {
            boolean constant = field.getType().isPrimitive() && Modifier.isStatic(field.getModifiers());
            return field.toGenericString() + (constant ? " = " + field.get(null) : "");
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }
}
