package io.rangecube.storage.file;

import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.thread.Worker;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A cube's directory: the names of its files, and the operations on it. Paths here are as the user gave them, which is
 * what messages show. Every operation goes to where {@link #locate} says that the file is now. Thread-safe.
 */
public final class StoreDirectory {
    public static final String DATA = "data";
    public static final String UNFINISHED_DATA = "data.new";
    public static final String LIVE = "live";
    public static final String LOCK = "lock";

    private static final String JOURNAL = "journal-";
    private static final Pattern JOURNAL_NAME = Pattern.compile(JOURNAL + "[0-9]{12}");

    private final Path path;
    private final FileOps ops;
    private final List<Path> origins;
    private volatile @Nullable DirectoryHandle handle;
    private volatile @Nullable Object dataIdentity;

    public StoreDirectory(Path path, FileOps ops) {
        this(path, ops, List.of());
    }

    /** For a new cube that is made of others, whose {@link FileAccess} it takes. */
    public StoreDirectory(Path path, FileOps ops, List<Path> origins) {
        this.path = path;
        this.ops = ops;
        this.origins = origins;
    }

    public Path path() {
        return path;
    }

    public FileOps ops() {
        return ops;
    }

    /** The same directory, with operations that go straight to the operating system. */
    public StoreDirectory unobserved() {
        StoreDirectory same = new StoreDirectory(path, FileOps.REAL, origins);
        same.handle = handle;
        same.dataIdentity = dataIdentity;
        return same;
    }

    /** Stays with the directory that is at the path now, even if it is renamed, until the result is closed. */
    public AutoCloseable hold() {
        try {
            DirectoryHandle held = new DirectoryHandle(path);
            handle = held;
            return held;
        } catch (IOException e) {
            throw StorageException.io("open", path, e);
        }
    }

    /** Makes every later operation fail unless the data file that is here now still is, since the other files may then be another cube's. */
    public void holdData() {
        dataIdentity = OpenFile.identity(locate(file(DATA)));
    }

    private Path location() {
        DirectoryHandle held = handle;
        Path now = held == null ? path : held.path();
        Object data = dataIdentity;
        if (data != null && !(Files.exists(now.resolve(DATA)) && data.equals(OpenFile.identity(now.resolve(DATA))))) {
            throw new StorageException(
                    Reason.IO,
                    "the files of the cube in " + path
                            + " were moved or deleted under its writer; to move a cube that is open, rename its folder");
        }
        return now;
    }

    /** Where one of the directory's files is now. */
    public Path locate(Path file) {
        return location().resolve(file.getFileName());
    }

    /** Locates a file, after creating it if it is missing. It then takes the owner and the mode of the data file. */
    public Path create(Path file) {
        Path place = locate(file);
        if (Files.exists(place)) {
            return place;
        }
        List<Path> models = has(file(DATA))
                ? List.of(locate(file(DATA)))
                : origins.stream().map(cube -> cube.resolve(DATA)).toList();
        try {
            if (models.isEmpty()) {
                Files.createFile(place);
            } else {
                FileAccess.of(models).createFile(place);
            }
        } catch (FileAlreadyExistsException lostTheRace) {
            // Whoever won has made the same file.
        } catch (IOException e) {
            throw StorageException.io("open", file, e);
        }
        return place;
    }

    public boolean has(Path file) {
        return Files.exists(locate(file));
    }

    /** A file's length, or 0 if it is missing. */
    public long length(Path file) {
        return locate(file).toFile().length();
    }

    public Path file(String name) {
        return path.resolve(name);
    }

    public Path segment(long number) {
        return file(String.format(Locale.ROOT, "%s%012d", JOURNAL, number));
    }

    public List<String> names() {
        try (Stream<Path> files = Files.list(location())) {
            return files.map(file -> file.getFileName().toString()).sorted().toList();
        } catch (IOException e) {
            throw StorageException.io("list", path, e);
        }
    }

    /** The numbers of the journal's segments, ascending. */
    public List<Long> segments() {
        return names().stream()
                .filter(JOURNAL_NAME.asMatchPredicate())
                .map(name -> Long.parseLong(name.substring(JOURNAL.length())))
                .toList();
    }

    public void requireCube() {
        if (!Files.isRegularFile(file(DATA))) {
            if (Files.isDirectory(path) && !Files.isExecutable(path)) {
                throw StorageException.io("enter", path, new AccessDeniedException(path.toString()));
            }
            throw new StorageException(
                    Reason.NOT_FOUND, "there is no cube in " + path + "; check the path, or create one");
        }
    }

    /** Makes the directory if need be, durably. It may hold only what an unfinished creation leaves. */
    public void prepareForNewCube() {
        if (Files.exists(path) && !Files.isDirectory(path)) {
            throw new StorageException(
                    Reason.ALREADY_EXISTS, path + " is a file; a new cube needs a new or empty directory");
        }
        if (!Files.exists(path)) {
            StoreDirectory parent = new StoreDirectory(
                    Objects.requireNonNull(path.toAbsolutePath().getParent()), ops);
            if (!Files.exists(parent.path)) {
                parent.prepareForNewCube();
            }
            perform(FileOps.Kind.OPEN, path, () -> {
                if (origins.isEmpty()) {
                    Files.createDirectories(path);
                } else {
                    FileAccess.of(origins).createDirectory(path);
                }
            });
            parent.sync();
        }
        requireFree();
    }

    /** The same check for a directory that has been prepared. It does not make one again that has been removed since. */
    public void requireFree() {
        List<String> names = names();
        if (!isFree(names)) {
            String holds = names.contains(DATA) ? " already holds a cube" : " is not empty";
            throw new StorageException(
                    Reason.ALREADY_EXISTS, path + holds + "; a new cube needs a new or empty directory");
        }
    }

    private static boolean isFree(List<String> names) {
        return Set.of(UNFINISHED_DATA, LIVE, LOCK, "lost+found").containsAll(names);
    }

    /** Deletes, as far as it can, the files of a cube that has not come into being. Once the first is gone, it never will. */
    public static void removeUnfinished(Path folder, boolean withFolder) {
        List<String> made = List.of(UNFINISHED_DATA, LIVE, LOCK);
        // The creation may still be running, and each file that it adds can spoil one pass.
        for (int pass = 0; pass <= made.size(); pass++) {
            for (String name : made) {
                String[] names = folder.toFile().list();
                boolean _ = names != null
                        && isFree(List.of(names))
                        && folder.resolve(name).toFile().delete();
            }
            boolean _ = withFolder && folder.toFile().delete();
        }
    }

    public void delete(Path file) {
        perform(FileOps.Kind.DELETE, file, () -> Files.deleteIfExists(locate(file)));
    }

    /** Makes the creation, renaming and deletion of files durable. */
    public void sync() {
        perform(FileOps.Kind.SYNC, path, () -> {
            DirectoryHandle held = handle;
            if (held != null) {
                held.sync();
                return;
            }
            try (DirectoryHandle opened = new DirectoryHandle(path)) {
                opened.sync();
            }
        });
    }

    public void rename(Path file, Path target) {
        perform(
                FileOps.Kind.RENAME,
                target,
                () -> Files.move(locate(file), locate(target), StandardCopyOption.ATOMIC_MOVE));
    }

    public void perform(FileOps.Kind kind, Path file, FileOps.Operation operation) {
        try {
            ops.perform(kind, file, operation);
        } catch (IOException e) {
            throw StorageException.io(kind.name().toLowerCase(Locale.ROOT), file, e);
        }
    }

    public <T> T obtain(FileOps.Kind kind, Path file, Worker.Call<T> call) {
        List<T> result = new ArrayList<>(1);
        perform(kind, file, () -> result.add(call.call()));
        return result.getFirst();
    }
}
