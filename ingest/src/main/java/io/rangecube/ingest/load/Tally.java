package io.rangecube.ingest.load;

import io.rangecube.CubeException;
import io.rangecube.ingest.LoadListener;
import io.rangecube.ingest.LoadReport;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;

/** Sends rows on in the order of their lines, and accounts for each: loaded, filtered or bad. Not thread-safe. */
final class Tally {
    /** A sum that needs a wide measure. The data is good, so it is never a row to skip. */
    static final class NeedsWide extends RuntimeException {
        NeedsWide(String message, CubeException cause) {
            super(message, cause);
        }
    }

    final BadRows bad;
    private final List<String> warnings = new ArrayList<>();
    private boolean anyRows;
    private long loaded;
    private long filtered;
    private long withMissing;
    private long duplicates;
    private long atClockChange;
    private String firstAtClockChange = "";

    Tally(BadRows bad) {
        this.bad = bad;
    }

    static boolean needsWide(CubeException e) {
        return e.reason() == CubeException.Reason.REFUSED
                && String.valueOf(e.getMessage()).matches("(?s).*\\bwide\\b.*");
    }

    /**
     * @param send sends one row, and returns false if it was a duplicate
     * @param clear drops the fields of a row that was not sent
     */
    void send(Scan scan, Rows rows, IntPredicate send, Runnable clear) {
        anyRows |= rows.count + rows.filtered + rows.faults.size() > 0;
        filtered += rows.filtered;
        List<Rows.Fault> faults = rows.faults;
        int fault = 0;
        for (int row = 0; row < rows.count; row++) {
            while (fault < faults.size() && faults.get(fault).line() < rows.lines[row]) {
                bad.add(scan, faults.get(fault++));
            }
            try {
                if (send.test(row)) {
                    count(scan, rows, row);
                } else {
                    duplicates++;
                }
            } catch (EventFiller.Misfit e) {
                clear.run();
                bad.add(scan, new Rows.Fault(rows.lines[row], e.column, String.valueOf(e.getMessage()), true));
            } catch (CubeException e) {
                if (needsWide(e)) {
                    throw new NeedsWide(scan.place(rows.lines[row]) + ": " + e.getMessage(), e);
                }
                if (e.reason() != CubeException.Reason.REFUSED) {
                    throw e;
                }
                clear.run();
                bad.add(scan, new Rows.Fault(rows.lines[row], "", String.valueOf(e.getMessage()), true));
            }
        }
        faults.subList(fault, faults.size()).forEach(rest -> bad.add(scan, rest));
    }

    private void count(Scan scan, Rows rows, int row) {
        loaded++;
        int flags = rows.flags[row];
        withMissing += (flags & Rows.HAS_MISSING) != 0 ? 1 : 0;
        if ((flags & Rows.AT_CLOCK_CHANGE) != 0 && atClockChange++ == 0) {
            firstAtClockChange = scan.place(rows.lines[row]);
        }
    }

    void endOf(Scan scan) {
        if (!anyRows) {
            warnings.add(scan.input().name() + " has no rows");
        }
        anyRows = false;
        scan.doubt().ifPresent(warnings::add);
    }

    long loaded() {
        return loaded;
    }

    LoadReport report(LoadListener listener) {
        warnings.forEach(listener::warning);
        if (atClockChange > 0) {
            listener.warning(
                    firstAtClockChange + (atClockChange > 1 ? " and " + (atClockChange - 1) + " more" : "")
                            + ": a clock change skips or repeats this local time; it is read with the offset from before the change");
        }
        if (loaded == 0 && duplicates == 0 && filtered > 0) {
            listener.warning("no row passed the filters; values match exactly, case included");
        }
        return new LoadReport(loaded, filtered, bad.count(), withMissing, duplicates, bad.file());
    }
}
