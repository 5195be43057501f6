package io.rangecube.ingest.load.run;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.QueryBuilder;
import io.rangecube.index.schema.Overflow;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.LoadInputs;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.schema.Cures;
import io.rangecube.ingest.load.schema.Extents;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One attempt to put all the rows of a load into a writer. Once they outgrow its schema, the rest are only measured. Not thread-safe. */
final class BulkPass extends RowSender {
    private final Extents extents;
    private final UnaryOperator<String> cure;
    private final @Nullable OrderedRows ordered;
    private final Earlier earlier;
    private BulkLoad bulk;
    private boolean fits;

    /** The cure turns options that would make room into advice on how to apply them. */
    BulkPass(
            Path cube,
            CubeWriter writer,
            LoadInputs inputs,
            Extents extents,
            Earlier earlier,
            UnaryOperator<String> cure)
            throws IOException {
        super(cube, writer, inputs, earlier, false);
        this.extents = extents;
        this.cure = cure;
        this.earlier = earlier;
        ordered = options.reorders() ? new OrderedRows(filler, options) : null;
        fits = extents.fit(writer.schema());
        bulk = writer.bulkLoad();
    }

    /** Loads everything, with the notes that the function gives for the number of rows. Or loads nothing, and returns empty, if the schema is too narrow. */
    Optional<LoadReport> run(LongFunction<Map<String, String>> notes) throws IOException {
        boolean committed = false;
        try (this;
                ordered) {
            List<Consumer<QueryBuilder>> replaced = findReplaced();
            replaced.forEach(bulk::delete);
            inputs.read(this);
            if (!fits) {
                return Optional.empty();
            }
            warnings.conclude();
            if (ordered != null) {
                // The first load has shown, row by row, that the cube takes them all.
                bulk.close();
                bulk = writer.bulkLoad();
                replaced.forEach(bulk::delete);
                ordered.addTo(bulk, inputs::requireRunning);
            }
            bad.close();
            inputs.mapping().remember(bulk::note, options.round);
            notes.apply(loaded).forEach(bulk::note);
            files.remember(bulk::note);
            warnings.remember(bulk::note);
            bulk.commit();
            committed = true;
        } catch (CubeException e) {
            throw e.getCause() instanceof Overflow overflow
                    ? new NoRoom(String.valueOf(e.getMessage()), e, overflow)
                    : e;
        } finally {
            bulk.close();
            if (!committed) {
                bad.discard();
            }
        }
        warnOfNoise();
        if (options.replace) {
            options.listener.replaced(bulk.deleted());
        }
        return Optional.of(report());
    }

    private List<Consumer<QueryBuilder>> findReplaced() {
        Cube cube = earlier.reader();
        return options.replace && cube != null ? ReplacedSpans.of(inputs, earlier.notes(), cube) : List.of();
    }

    private void warnOfNoise() {
        extents.inputs().stream()
                .filter(input ->
                        input.noisy != null && input.isNoisy() && input.decimals == input.keptBy(writer.schema()))
                .findFirst()
                .ifPresent(input -> warnings.once(input.complaint() + ", for which its column keeps " + input.decimals
                        + " decimals and has little room for larger numbers: a new cube would do better with "
                        + Cures.rounding(extents.inputs())));
    }

    @Override
    public boolean rows(FileScan scan, ParsedRows rows) throws IOException {
        if (extents.add(scan, rows) && fits) {
            fits = extents.fit(writer.schema());
        }
        if (fits) {
            sendAll(scan, rows);
        }
        return true;
    }

    @Override
    boolean send(FileScan scan, ParsedRows rows, int row) throws IOException {
        filler.fill(bulk, rows, row);
        requireNoRepeat(scan, rows, row);
        bulk.add();
        filler.sent(rows, row);
        if (ordered != null) {
            ordered.add(scan, rows, row);
        }
        return true;
    }

    @Override
    void clear() {
        bulk.clear();
    }

    @Override
    String cure(String more) {
        return cure.apply(more);
    }

    @Override
    void took(FileScan scan) {
        if (ordered != null) {
            ordered.endOfFile();
        }
        files.addNew(scan);
    }
}
