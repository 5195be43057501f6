package io.rangecube.cli.output;

import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The standard streams, in UTF-8. Whatever goes through {@link #line} or to standard error loses its control characters. */
public final class Terminal {
    public static final int HELP_WIDTH = 110;

    private static final int USUAL_HEIGHT = 24;
    private static final String BROKEN_PIPE = "Broken pipe";
    private static final String ERASE_LINE = "\u001b[K";

    /** Whoever read standard output has gone. */
    public static final class Closed extends RuntimeException {}

    /** The system words its errors in the machine's language, so a closed pipe is told by the kind of file. */
    private static final class StandardOutput extends FileOutputStream {
        StandardOutput() {
            super(FileDescriptor.out);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            try {
                super.write(bytes, offset, length);
            } catch (IOException e) {
                throw isPipe(Path.of("/dev/stdout")) ? new IOException(BROKEN_PIPE, e) : e;
            }
        }
    }

    private final InputStream in;
    private final Writer out;
    private final PrintStream err;
    private final int height;
    private final boolean errIsTerminal;
    private boolean progressShown;

    /** The height is 0 unless standard output is a terminal. */
    public Terminal(InputStream in, OutputStream out, OutputStream err, int height, boolean errIsTerminal) {
        this.in = in;
        this.out = new BufferedWriter(new OutputStreamWriter(out, StandardCharsets.UTF_8), 1 << 16);
        this.err = new PrintStream(err, true, StandardCharsets.UTF_8);
        this.height = height;
        this.errIsTerminal = errIsTerminal;
    }

    /** Java cannot ask whether one stream is a terminal, so the launcher says. */
    public static Terminal ofProcess() {
        String terminals = System.getProperty("rangecube.terminals", "");
        String size = System.getProperty("rangecube.terminalSize", "");
        int height = size.matches("[1-9]\\d{0,4} \\d+")
                ? Integer.parseInt(size.substring(0, size.indexOf(' ')))
                : USUAL_HEIGHT;
        return new Terminal(
                new FileInputStream(FileDescriptor.in),
                new StandardOutput(),
                new FileOutputStream(FileDescriptor.err),
                terminals.contains("out") ? height : 0,
                terminals.contains("err"));
    }

    public InputStream in() {
        return in;
    }

    public boolean isOutTerminal() {
        return height > 0;
    }

    public int height() {
        return height;
    }

    /** Writes text that the caller has made safe. */
    public void print(String text) {
        try {
            out.write(text);
        } catch (IOException e) {
            throw failed(e);
        }
    }

    public void line(String text) {
        endProgress();
        print(Text.printable(text));
        print("\n");
    }

    /** Replaces what a terminal shows, cutting lines at its edge. Elsewhere the lines follow those before. */
    public void frame(List<String> lines) {
        if (isOutTerminal()) {
            print("\u001b[H\u001b[?7l");
            lines.forEach(line -> print(ERASE_LINE + Text.printable(line) + "\n"));
            print("\u001b[J\u001b[?7h");
        } else {
            lines.forEach(this::line);
            line("");
        }
        flush();
    }

    public void flush() {
        try {
            out.flush();
        } catch (IOException e) {
            throw failed(e);
        }
    }

    private static RuntimeException failed(IOException e) {
        return String.valueOf(e.getMessage()).contains(BROKEN_PIPE)
                ? new Closed()
                : new UncheckedIOException(new IOException("standard output cannot be written: " + e.getMessage(), e));
    }

    private static boolean isPipe(Path file) {
        try {
            return ((int) Files.getAttribute(file, "unix:mode") & 0xf000) == 0x1000;
        } catch (IOException | UnsupportedOperationException e) {
            return false;
        }
    }

    /** Writes a line to standard error, after whatever has gone to standard output. */
    public void status(String text) {
        endProgress();
        try {
            out.flush();
        } catch (IOException e) {
            // The next write of a result meets the same failure; this line may be the report of it.
        }
        err.print(Text.printable(text) + "\n");
    }

    public void warn(String message) {
        status("rangecube: warning: " + message);
    }

    public void error(String message) {
        status("rangecube: " + message);
    }

    /** Shows a line that the next output erases, on a terminal only. */
    void progress(String text) {
        if (errIsTerminal) {
            err.print("\r" + text + ERASE_LINE);
            progressShown = true;
        }
    }

    private void endProgress() {
        if (progressShown) {
            err.print("\r" + ERASE_LINE);
            progressShown = false;
        }
    }
}
