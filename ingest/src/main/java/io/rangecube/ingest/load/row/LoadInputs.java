package io.rangecube.ingest.load.row;

import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.table.InputFile;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemLoopException;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;

/** All the files of a load, which it may read several times. A pass reports its progress, and ends when asked to. */
public record LoadInputs(List<InputFile> files, ColumnMapping mapping, FileOptions options, BooleanSupplier stopped) {
    private static final Pattern CUT_SHORT = Pattern.compile("(?i)truncated|(unexpected|premature) end");

    public interface Visitor {
        /** Returns whether to go on. */
        boolean rows(FileScan scan, ParsedRows rows) throws IOException;

        default void endOf(FileScan scan) {}
    }

    public static LoadException unreadable(String name, IOException e) {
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

    public void requireRunning() {
        if (stopped.getAsBoolean()) {
            throw new LoadException("stopped");
        }
    }

    public void read(Visitor visitor) {
        double total = files.stream().mapToDouble(InputFile::size).sum() + 1;
        long sizeDone = 0;
        long rowsDone = 0;
        for (InputFile input : files) {
            try (FileScan scan = new FileScan(input, mapping, options)) {
                for (ParsedRows rows = scan.next(); rows != null; rows = scan.next()) {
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
