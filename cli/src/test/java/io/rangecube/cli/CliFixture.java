package io.rangecube.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.cli.output.Terminal;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.io.TempDir;

/** Runs commands in this JVM. In a command, words are split as a shell would, and {@code ~} is a temporary folder. */
abstract class CliFixture {
    private static final Pattern WORD = Pattern.compile("(?:'[^']*'|\\\\'|[^\\s'])+");
    private static final Pattern QUOTED = Pattern.compile("'([^']*)'|\\\\(')");

    static final String TRADES = """
            ts,symbol,venue,price,size
            2024-03-01 09:30:00,SPY,N,10.50,100
            2024-03-01 09:30:30,SPY,P,11.00,300
            2024-03-01 09:32:00,SPY,N,10.25,100
            2024-03-01 09:31:00,IBM,N,200,10
            """;
    static final String SCHEMA = " --time ts --zone America/New_York --dim symbol --dim venue --ohlcv price,size";

    record Result(int status, String out, String err) {}

    @TempDir
    Path folder;

    String[] words(String command) {
        return WORD.matcher(command)
                .results()
                .map(word -> QUOTED.matcher(word.group())
                        .replaceAll("$1$2")
                        .replaceAll("~(?=/|$)", Matcher.quoteReplacement(folder.toString())))
                .toArray(String[]::new);
    }

    Result run(String command) {
        return run(command, "", false);
    }

    Result run(String command, String input, boolean terminal) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        int status = Main.run(
                new Terminal(new ByteArrayInputStream(input.getBytes(UTF_8)), out, err, terminal ? 8 : 0, terminal),
                words(command));
        return new Result(status, out.toString(UTF_8), err.toString(UTF_8));
    }

    /** The output of a command that must succeed and warn of nothing. */
    String ok(String command, String input) {
        Result result = run(command, input, false);
        assertThat(result.err()).isEmpty();
        assertThat(result.status()).isZero();
        return result.out();
    }

    String ok(String command) {
        return ok(command, "");
    }

    List<String> csv(String query) {
        return ok("query " + query + " --format csv").lines().toList();
    }

    void loadTrades() {
        ok("load ~/day.cube -" + SCHEMA, TRADES);
    }
}
