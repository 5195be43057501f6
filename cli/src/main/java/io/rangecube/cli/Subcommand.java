package io.rangecube.cli;

import io.rangecube.cli.output.Terminal;
import java.io.IOException;

/** A command whose fields picocli has filled in. A wrong call is an {@link IllegalArgumentException}. */
interface Subcommand {
    String EXAMPLE = "%nExample:%n";

    /** A command that ran and did not succeed. */
    final class Failure extends RuntimeException {
        Failure(String message) {
            super(message);
        }
    }

    void run(Terminal terminal) throws IOException, InterruptedException;
}
