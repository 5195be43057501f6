package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Loads small generated files into one cube, and follows the advice of the messages. */
abstract class FileFixture extends CliFixture {
    static final String T = "--time ts --ohlcv price,size";

    /** A run of options, each with its value, as a message offers it. */
    private static final String OPTIONS =
            "(?:--round|--newest-first|--plain-quotes|--[a-z-]+[ =](?:'[^']*'|\\\\'|[^\\s'])+(?<![,.;:\"]))";

    /** Writes a file in which a bar ends each line. */
    void file(String lines) {
        file("in.csv", lines);
    }

    void file(String name, String lines) {
        try {
            Files.createDirectories(folder.resolve(name).getParent());
            Files.writeString(folder.resolve(name), lines.replace('|', '\n') + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Loads a new cube without a word on standard error, and returns the summary. */
    String load(String options) {
        removeCube();
        return ok("load ~/c ~/in.csv " + options);
    }

    String warning(String options) {
        removeCube();
        Result result = run("load ~/c ~/in.csv " + options);
        assertThat(result.status()).as(result.err()).isZero();
        assertThat(result.err()).startsWith("rangecube: warning: ").hasLineCount(1);
        return result.err();
    }

    String refusal(String options) {
        removeCube();
        String error = failure("load ~/c ~/in.csv " + options);
        assertThat(folder.resolve("c")).doesNotExist();
        return error;
    }

    String failure(String command) {
        Result result = run(command);
        assertThat(result.status()).as(result.out()).isNotZero();
        assertThat(result.err()).hasLineCount(1).doesNotContain("unexpected");
        return result.err();
    }

    /** The first options that a message offers. */
    static String advice(String message) {
        return allAdvice(message).getFirst();
    }

    static List<String> allAdvice(String message) {
        return Pattern.compile(OPTIONS + "(?: " + OPTIONS + ")*")
                .matcher(message)
                .results()
                .map(found -> found.group())
                .toList();
    }

    /** The rows of a query, without the header and without zeros at the end of numbers. */
    List<String> answer(String query) {
        return csv("~/c " + query).stream()
                .skip(1)
                .map(row -> row.replaceAll("(\\.\\d*?)0+(?=,|$)", "$1").replaceAll("\\.(?=,|$)", ""))
                .toList();
    }

    void removeCube() {
        if (Files.exists(folder.resolve("c"))) {
            try (Stream<Path> tree = Files.walk(folder.resolve("c"))) {
                for (Path path : tree.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(path);
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    /** Runs the merge that a message offers, into the cube that {@link #answer} asks. */
    void makeTheWiderCopy(String error) {
        ok(error.replaceAll("(?s).*copy with (['\"])rangecube (.*)\\1 and load.*", "$2")
                .replace("WIDER.cube", "~/c"));
    }
}
