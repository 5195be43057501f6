package io.rangecube.cli;

import io.rangecube.cli.output.Column;
import io.rangecube.cli.output.RowWriter;
import io.rangecube.cli.output.TableWriter;
import io.rangecube.cli.output.Terminal;
import io.rangecube.ingest.FilePreview;
import io.rangecube.ingest.Loader;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "load",
        description = {
            "Loads files in bulk, all or nothing, creating the cube or adding to it.",
            "With no schema options on a new cube, shows what the file holds and suggests a command.",
            "--replace stops if it would remove whole days between two of its files. A cube of aggregates only "
                    + "replaces whole buckets, and stops if a first or a last shows that this would lose other rows."
        },
        footer = {
            "  rangecube load day.cube trades.csv --time ts --bucket 1s --zone America/New_York \\",
            "      --dim symbol --dim venue --ohlcv price,size"
        })
final class LoadCommand extends FileCommand {
    @Spec
    CommandSpec spec = CommandSpec.create();

    @Option(
            names = "--order-by",
            paramLabel = "COL",
            description = "Settles first and last among rows of equal time, by a column of ids or finer times.")
    @Nullable
    String orderBy;

    @Option(names = "--newest-first", description = "Takes the lower of two rows of equal time as the earlier one.")
    boolean newestFirst;

    @Option(
            names = "--replace",
            description =
                    "Each member's rows take the place of all that is stored of it from its first row to its last.")
    boolean replace;

    @Option(names = "--replace-days", description = "The same for all of those calendar days.")
    boolean replaceDays;

    @Override
    public void run(Terminal terminal) {
        Loader loader = loader(terminal);
        if (replaceDays) {
            loader.replaceDays();
        } else if (replace) {
            loader.replace();
        }
        if (orderBy != null) {
            loader.orderBy(orderBy);
        }
        if (newestFirst) {
            loader.newestFirst();
        }
        String[] entries = directory.toFile().list((_, name) -> !name.equals("lost+found"));
        if (schema.isEmpty() && (entries == null || entries.length == 0)) {
            suggest(terminal, loader.preview());
            throw new IllegalArgumentException(
                    "nothing was loaded, because a new cube needs schema options: check the suggested command and run it");
        }
        report(terminal, loader, Loader::load);
    }

    private void suggest(Terminal terminal, FilePreview preview) {
        terminal.line(files.getFirst() + " is " + preview.format() + ".");
        terminal.line("");
        RowWriter table = new TableWriter(
                terminal::line, List.of(Column.text("column"), Column.text("holds"), Column.text("example")));
        preview.columns().forEach(column -> table.row(List.of(column.name(), column.kind(), column.example())));
        table.finish();
        List<String> words =
                new ArrayList<>(spec.root().commandLine().getParseResult().originalArgs());
        List<String> suggested = preview.suggestedOptions();
        for (int i = 0; i < suggested.size(); i += 2) {
            if (!suggested.get(i).equals("--bucket") || schema.bucket == null) {
                words.addAll(suggested.subList(i, i + 2));
            }
        }
        terminal.line("");
        terminal.line(
                suggested.stream().anyMatch(word -> word.matches(".*<(.* or .*|YYYY-MM-DD)>.*"))
                        ? "Suggested command, in which you must replace each <...> by one value:"
                        : "Suggested command:");
        terminal.line("  " + Arguments.command(words));
    }
}
