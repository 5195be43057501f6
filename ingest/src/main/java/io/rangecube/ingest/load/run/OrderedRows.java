package io.rangecube.ingest.load.run;

import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.row.RowKeys;
import io.rangecube.ingest.load.spill.RecordSort;
import java.io.Closeable;
import java.io.IOException;

/** Keeps the rows of a load on disk, and adds them again by time and then by {@code --order-by}, so that their arrival settles ties. Not thread-safe. */
final class OrderedRows implements Closeable {
    /** A record starts with its time, its order key and its place in the files. */
    private static final int KEYS = 4;

    private static final int HEAP_BYTES = 8 << 20;
    private static final int LINE_BITS = 40;

    private final EventFiller filler;
    private final FileOptions options;
    private final RecordSort sort;
    private long file;

    OrderedRows(EventFiller filler, FileOptions options) throws IOException {
        this.filler = filler;
        this.options = options;
        sort = new RecordSort(KEYS + filler.recordLongs(), KEYS, HEAP_BYTES);
    }

    void add(FileScan scan, ParsedRows rows, int row) throws IOException {
        long[] record = new long[KEYS + filler.recordLongs()];
        record[0] = rows.times[row];
        if (options.orderBy != null) {
            System.arraycopy(rows.keys, row * RowKeys.LONGS + RowKeys.ORDER, record, 1, 2);
        }
        long line = scan.lineNumber(rows.lines[row]);
        record[KEYS - 1] = (file << LINE_BITS) + (options.newestFirst ? -line : line);
        filler.record(rows, row, record, KEYS);
        sort.add(record);
    }

    void endOfFile() {
        file++;
    }

    void addTo(BulkLoad bulk, Runnable afterEach) throws IOException {
        sort.drain(record -> {
            filler.fill(bulk, record[0], record, KEYS);
            bulk.add();
            afterEach.run();
        });
    }

    @Override
    public void close() throws IOException {
        sort.close();
    }
}
