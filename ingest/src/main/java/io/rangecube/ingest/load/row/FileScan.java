package io.rangecube.ingest.load.row;

import io.rangecube.CubeException;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.table.Chunk;
import io.rangecube.ingest.load.table.InputFile;
import io.rangecube.ingest.load.table.Table;
import io.rangecube.ingest.load.table.UnreadableRow;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.storage.thread.Worker;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One reading of one input. The caller's thread cuts chunks and gets their rows back in order, while other threads
 * parse a few chunks ahead. A stream is not read ahead, so that no row waits for the next. Not thread-safe.
 */
public final class FileScan implements Closeable {
    private static final int THREADS = Math.min(Runtime.getRuntime().availableProcessors(), 6);

    private record Task(Chunk chunk, RowParser parser, Future<ParsedRows> rows) {}

    private final InputFile input;
    private final Table table;
    private final ColumnBinding binding;
    private final FileConventions conventions;
    private final Worker[] workers = new Worker[THREADS];
    private int started;
    private final Queue<RowParser> idle = new ArrayDeque<>();
    private final Queue<Task> tasks = new ArrayDeque<>();
    private @Nullable Task current;
    private @Nullable Chunk latest;
    private @Nullable IOException failure;
    private boolean ended;
    private long linesBefore;
    private @Nullable IntFunction<String> rowTexts;

    public FileScan(InputFile input, ColumnMapping mapping, FileOptions options) throws IOException {
        this.input = input;
        table = ColumnBinding.open(input, mapping, options);
        try {
            binding = new ColumnBinding(input, table, mapping, options);
        } catch (RuntimeException e) {
            table.close();
            throw e;
        }
        conventions = new FileConventions(binding, this::search);
        linesBefore = binding.shape.linesAbove();
    }

    private void search(Predicate<Chunk> found) {
        if (input.live()) {
            boolean _ = found.test(Objects.requireNonNull(latest));
            return;
        }
        try (FileScan again = new FileScan(input, binding.mapping, binding.options)) {
            Chunk chunk = again.table.next();
            while (chunk != null && !found.test(chunk)) {
                chunk = again.table.next();
            }
        } catch (UnreadableRow e) {
            // The scan itself reports this when it gets there, with its line.
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The next rows, valid until the next call, or null at the end. */
    public @Nullable ParsedRows next() throws IOException {
        if (current != null) {
            linesBefore += await(current).lineCount;
            idle.add(current.parser());
        }
        rowTexts = null;
        readAhead(input.live() ? 1 : 2 * THREADS + 1);
        current = tasks.poll();
        if (current == null) {
            if (failure instanceof UnreadableRow) {
                throw new LoadException(place(1) + ": " + failure.getMessage(), failure);
            }
            if (failure != null) {
                throw failure;
            }
            return null;
        }
        ParsedRows rows = await(current);
        if (rows.endsInTotals && isAtLastRow()) {
            String reason = "the last row looks like totals or a footnote (--keep-totals takes it as data)";
            rows.faults.add(new ParsedRows.Fault(rows.lines[--rows.count], "", reason, BadValue.Kind.WRONG));
        }
        return rows;
    }

    private boolean isAtLastRow() {
        readAhead(1);
        return ended && tasks.stream().map(FileScan::await).allMatch(rows -> rows.count + rows.filtered == 0);
    }

    private void readAhead(int chunks) {
        while (!ended && tasks.size() < chunks) {
            Chunk chunk = nextChunk();
            ended = chunk == null;
            if (chunk != null) {
                latest = chunk;
                RowParser parser = idle.isEmpty() ? new RowParser(binding, conventions) : idle.remove();
                tasks.add(new Task(chunk, parser, parse(parser, chunk)));
            }
        }
    }

    private Future<ParsedRows> parse(RowParser parser, Chunk chunk) {
        if (input.live()) {
            FutureTask<ParsedRows> rows = new FutureTask<>(() -> parser.parse(chunk));
            rows.run();
            return rows;
        }
        int turn = started++ % THREADS;
        if (workers[turn] == null) {
            workers[turn] = new Worker("parser-" + (turn + 1));
        }
        return workers[turn].start(() -> parser.parse(chunk));
    }

    /** Keeps a failure for later, since the rows before it come first. */
    private @Nullable Chunk nextChunk() {
        try {
            return table.next();
        } catch (IOException e) {
            failure = e;
            return null;
        }
    }

    private static ParsedRows await(Task task) {
        try {
            return Worker.await(task.rows());
        } catch (CompletionException failure) {
            throw new CubeException(CubeException.Reason.IO, failure.getMessage(), failure.getCause());
        }
    }

    public InputFile input() {
        return input;
    }

    public Table table() {
        return table;
    }

    /** The number in the whole input of a line of the current rows. */
    public long lineNumber(int line) {
        return linesBefore + line;
    }

    /** Names a line of the current rows. */
    public String place(int line) {
        return input.name() + " " + binding.shape.position() + " " + lineNumber(line);
    }

    /** The text of one of the current rows. */
    public String text(int line) {
        if (rowTexts == null) {
            rowTexts = chunk().rowTexts();
        }
        return rowTexts.apply(line);
    }

    /** The source of the current rows. */
    public Chunk chunk() {
        return Objects.requireNonNull(current).chunk();
    }

    public ColumnBinding binding() {
        return binding;
    }

    /** Identifies the rows of the input, once it has been read to its end. */
    public String fingerprint() {
        return binding.fingerprint(table);
    }

    @Override
    public void close() throws IOException {
        Arrays.stream(workers).filter(Objects::nonNull).forEach(Worker::close);
        table.close();
    }
}
