package io.rangecube.storage.file;

import java.io.FileDescriptor;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Method;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * An open directory, and a path that leads to it wherever it is moved. On Linux that is the descriptor's entry under
 * {@code /proc}. Where there is none, it is the path that was opened, for as long as that leads to the same directory.
 * Thread-safe.
 */
final class DirectoryHandle implements AutoCloseable {
    /** This kind of channel is not closed by an interrupt, and starts no thread to sync. */
    private final AsynchronousFileChannel channel;

    private final Object identity;
    private final Path path;

    DirectoryHandle(Path opened) throws IOException {
        identity = OpenFile.identity(opened);
        channel = AsynchronousFileChannel.open(opened);
        path = pathOfDescriptor(channel).filter(Files::isDirectory).orElse(opened);
    }

    /** The JDK has no API for a descriptor's number, but a writing JVM has opened this package for the journal. */
    private static Optional<Path> pathOfDescriptor(AsynchronousFileChannel channel) {
        try {
            Field descriptor =
                    Class.forName("sun.nio.ch.AsynchronousFileChannelImpl").getDeclaredField("fdObj");
            Method number = Class.forName("sun.nio.ch.IOUtil").getDeclaredMethod("fdVal", FileDescriptor.class);
            descriptor.setAccessible(true);
            number.setAccessible(true);
            return Optional.of(Path.of("/proc/self/fd/" + number.invoke(null, descriptor.get(channel))));
        } catch (ReflectiveOperationException | InaccessibleObjectException unknown) {
            return Optional.empty();
        }
    }

    Path path() {
        if (!channel.isOpen()) {
            throw new IllegalStateException("the writer is closed");
        }
        if (!identity.equals(OpenFile.identity(path))) {
            throw new StorageException(
                    StorageException.Reason.IO,
                    "the cube was moved away from " + path + " under its writer; open it again where it is now");
        }
        return path;
    }

    void sync() throws IOException {
        channel.force(true);
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
