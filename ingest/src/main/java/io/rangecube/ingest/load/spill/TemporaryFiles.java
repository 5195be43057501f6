package io.rangecube.ingest.load.spill;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;

/** Opens files in the temporary folder that go when they are closed, or when the process ends. */
final class TemporaryFiles {
    private TemporaryFiles() {}

    static FileChannel open() throws IOException {
        return FileChannel.open(
                Files.createTempFile("rangecube-", ".tmp"),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
    }
}
