package io.rangecube.storage.file;

import io.rangecube.storage.thread.Worker;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.jspecify.annotations.Nullable;

/** An open file whose operations no interrupt can break or close. Thread-safe. */
public final class OpenFile implements AutoCloseable {
    /** Zeros written in pieces of this size get huge pages: quicker to map, but written back whole by every sync. */
    public static final int HUGE_PIECES = 2 << 20;

    public static final int SMALL_PIECES = 1 << 16;

    private static final class Zeros {
        static final byte[] BYTES = new byte[HUGE_PIECES];
    }

    private final StoreDirectory directory;
    private final RandomAccessFile file;
    private final boolean writable;
    private volatile Path path;

    /** Opens a file. One that is to be writable is created if it is missing. */
    public OpenFile(StoreDirectory directory, Path path, boolean writable) {
        this.directory = directory;
        this.path = path;
        this.writable = writable;
        file = directory.obtain(
                FileOps.Kind.OPEN,
                path,
                () -> new RandomAccessFile(
                        (writable ? directory.create(path) : directory.locate(path)).toFile(), writable ? "rw" : "r"));
    }

    public Path path() {
        return path;
    }

    public boolean isWritable() {
        return writable;
    }

    public long length() {
        try {
            return file.length();
        } catch (IOException e) {
            throw StorageException.io("read", path, e);
        }
    }

    /** Reads up to {@code length} bytes, fewer only at the end of the file, and returns how many. */
    public synchronized int read(long position, byte[] into, int length) {
        try {
            file.seek(position);
            int done = 0;
            while (done < length) {
                int count = file.read(into, done, length - done);
                if (count < 0) {
                    break;
                }
                done += count;
            }
            return done;
        } catch (IOException e) {
            throw StorageException.io("read", path, e);
        }
    }

    /** The bytes at a position, little-endian, with a limit below {@code length} if the file ends first. */
    public ByteBuffer read(long position, int length) {
        byte[] bytes = new byte[length];
        return ByteBuffer.wrap(bytes, 0, read(position, bytes, length)).order(ByteOrder.LITTLE_ENDIAN);
    }

    public static ByteBuffer buffer(int length) {
        return ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
    }

    public void write(long position, byte[] bytes) {
        write(position, bytes, bytes.length);
    }

    private void write(long position, byte[] bytes, int length) {
        directory.perform(FileOps.Kind.WRITE, path, () -> {
            synchronized (this) {
                file.seek(position);
                file.write(bytes, 0, length);
            }
        });
    }

    /** Really writes zeros, so that a full disk is an exception here and not a fault in a mapping later. */
    public void zero(long from, long to, int pieceBytes) {
        for (long position = from; position < to; position += pieceBytes) {
            write(position, Zeros.BYTES, (int) Math.min(pieceBytes, to - position));
        }
    }

    public void truncate(long length) {
        directory.perform(FileOps.Kind.TRUNCATE, path, () -> file.setLength(length));
    }

    /** Makes everything durable, including what was written through mappings. */
    public void sync() {
        directory.perform(FileOps.Kind.SYNC, path, () -> file.getFD().sync());
    }

    public void rename(Path target) {
        directory.rename(path, target);
        path = target;
    }

    public MemorySegment map(long position, long length, boolean forWriting, Arena arena, Worker mapper) {
        FileChannel.MapMode mode = forWriting ? FileChannel.MapMode.READ_WRITE : FileChannel.MapMode.READ_ONLY;
        return directory.obtain(
                FileOps.Kind.MAP,
                path,
                () -> mapper.call(() -> file.getChannel().map(mode, position, length, arena)));
    }

    /** Locks a range without waiting, or returns null if any process, this one included, has a lock in the way. */
    @Nullable
    public FileLock tryLock(long position, long length, boolean shared) {
        try {
            return file.getChannel().tryLock(position, length, shared);
        } catch (OverlappingFileLockException heldInThisJvm) {
            return null;
        } catch (IOException e) {
            throw StorageException.io("lock", path, e);
        }
    }

    public void unlock(FileLock lock) {
        try {
            lock.release();
        } catch (IOException e) {
            throw StorageException.io("unlock", path, e);
        }
    }

    /** What identifies a file whatever its path. */
    public static Object identity(Path path) {
        try {
            Object key = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
            return key != null ? key : path.toRealPath();
        } catch (IOException e) {
            throw StorageException.io("open", path, e);
        }
    }

    @Override
    public void close() {
        try {
            file.close();
        } catch (IOException e) {
            throw StorageException.io("close", path, e);
        }
    }
}
