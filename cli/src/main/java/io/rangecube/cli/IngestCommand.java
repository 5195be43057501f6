package io.rangecube.cli;

import io.rangecube.TimeStep;
import io.rangecube.cli.output.Terminal;
import io.rangecube.ingest.Loader;
import io.rangecube.ingest.WaitStrategy;
import io.rangecube.ingest.WriterOptions;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "ingest",
        description = {
            "Streams rows into a cube, creating it if need be. Each row is visible as it arrives.",
            "With --sequence, the rows that a filter drops count as missed numbers. A cancel waits while its row "
                    + "may be in a gap, and is a bad row if that never comes."
        },
        footer = {
            "  feed | rangecube ingest live.cube - --time ts --dim symbol --ohlcv price,size \\",
            "      --decimals price=4 --sequence seq"
        })
final class IngestCommand extends FileCommand {
    @Option(
            names = "--cancel-when",
            paramLabel = "COND",
            description = "Matching rows take back the earlier row with the same fields, or with the same --id.")
    List<String> cancels = new ArrayList<>();

    @Option(names = "--overwrite-when", paramLabel = "COND", description = "Matching rows replace their cell.")
    List<String> overwrites = new ArrayList<>();

    @Option(names = "--overwrite", description = "Every row replaces its cell.")
    boolean overwrite;

    @Option(
            names = "--sequence",
            paramLabel = "COL",
            description = "Takes each number in this column once, in any order, so that a feed can be replayed.")
    @Nullable
    String sequence;

    @Option(
            names = "--source",
            paramLabel = "COL",
            description = "The column that names the feed of each sequence number.")
    @Nullable
    String source;

    @Option(
            names = "--sequence-window",
            paramLabel = "N",
            description = "How far back a gap can be filled. Default: 1048576. The cube remembers it.")
    @Nullable
    Integer window;

    @Option(
            names = "--restart-sources",
            description = "Starts a new session of each source at its first row, as for a new day.")
    boolean restartSources;

    @Option(
            names = "--sync",
            paramLabel = "STEP",
            description = "Makes rows durable this often, as in 100ms. Default: 500ms.")
    @Nullable
    String sync;

    @Option(
            names = "--wait",
            paramLabel = "HOW",
            description = "How the writer idles: blocking (the default), yielding or busy_spin.")
    WaitStrategy wait = WaitStrategy.BLOCKING;

    @Override
    public void run(Terminal terminal) {
        Loader loader = loader(terminal);
        cancels.forEach(loader::cancelWhen);
        overwrites.forEach(loader::overwriteWhen);
        if (overwrite) {
            loader.overwrite();
        }
        if (sequence != null) {
            loader.sequence(sequence);
        }
        if (source != null) {
            loader.source(source);
        }
        if (window != null) {
            loader.sequenceWindow(window);
        }
        if (restartSources) {
            loader.restartSources();
        }
        WriterOptions options = WriterOptions.defaults().withWaitStrategy(wait);
        loader.writerOptions(
                sync == null
                        ? options
                        : options.withSyncInterval(TimeStep.parse(sync).nominal()));
        report(terminal, loader, Loader::ingest);
    }
}
