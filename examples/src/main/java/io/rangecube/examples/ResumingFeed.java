package io.rangecube.examples;

import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;

/**
 * Takes up a numbered feed where the cube left it. Run with a cube's directory, and with {@code crash} after that to
 * die halfway. However often it runs or dies, each message counts once.
 */
public final class ResumingFeed {
    private static final long MESSAGES = 100_000;
    private static final Schema SCHEMA = Schema.builder()
            .category("account")
            .decimal("quantity", 0)
            .measure("fills", "count()")
            .measure("position", "sum(quantity)")
            .build();

    private ResumingFeed() {}

    public static void main(String[] args) {
        int account = SCHEMA.dimension("account");
        int quantity = SCHEMA.input("quantity");
        // Opening replays the journal of a writer that died.
        try (CubeWriter writer = CubeWriter.openOrCreate(Path.of(args[0]), SCHEMA, WriterOptions.defaults())) {
            int source = writer.sourceId("fills");
            long next = writer.firstGap("fills").orElse(0);
            System.out.println("resuming at " + next);
            Appender fills = writer.appender();
            // Asking the feed for too much does no harm: what the cube has had is dropped.
            for (long sequence = Math.max(0, next - 1000); sequence < MESSAGES; sequence++) {
                long ticket = fills.source(source, sequence)
                        .member(account, sequence % 2 == 0 ? "north" : "south")
                        .value(quantity, sequence % 5 - 1)
                        .append();
                if (args.length > 1 && sequence == MESSAGES / 2) {
                    writer.awaitVisible(ticket);
                    Runtime.getRuntime().halt(1);
                }
            }
        }
    }
}
