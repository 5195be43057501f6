package io.rangecube.ingest.load;

import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.table.Input;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemLoopException;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;

/** A pass over all the inputs of a load, which reports its progress and ends when asked to. */
record Reading(List<Input> inputs, Mapping mapping, FileOptions options, BooleanSupplier stopped) {
    private static final Pattern CUT_SHORT = Pattern.compile("(?i)truncated|(unexpected|premature) end");

    interface Visitor {
        /** Returns whether to go on. */
        boolean rows(Scan scan, Rows rows) throws IOException;

        default void endOf(Scan scan) {}
    }

    static LoadException unreadable(String name, IOException e) {
        String cutShort = "it is truncated, as a file that was cut short is";
        String reason = switch (e) {
            case EOFException _ -> cutShort;
            // These libraries have no exception of their own for it.
            case IOException _
            when CUT_SHORT.matcher(String.valueOf(e.getMessage())).find() -> cutShort;
            case IOException _ when "BZip2 block size is invalid".equals(e.getMessage()) -> cutShort + ", or damaged";
            case AccessDeniedException _ -> "permission denied";
            case FileSystemLoopException _ -> "its links form a loop";
            default -> e.getMessage();
        };
        return new LoadException(name + " cannot be read: " + reason, e);
    }

    void requireRunning() {
        if (stopped.getAsBoolean()) {
            throw new LoadException("stopped");
        }
    }

    void run(Visitor visitor) {
        double total = inputs.stream().mapToDouble(Input::size).sum() + 1;
        long sizeDone = 0;
        long rowsDone = 0;
        for (Input input : inputs) {
            try (Scan scan = new Scan(input, mapping, options)) {
                for (Rows rows = scan.next(); rows != null; rows = scan.next()) {
                    requireRunning();
                    if (!visitor.rows(scan, rows)) {
                        return;
                    }
                    rowsDone += rows.count + rows.filtered + rows.faults.size();
                    options.listener.progress(
                            (sizeDone + input.size() * scan.table().progress()) / total, rowsDone);
                }
                visitor.endOf(scan);
            } catch (IOException e) {
                throw unreadable(input.name(), e);
            }
            sizeDone += input.size();
        }
    }
}
