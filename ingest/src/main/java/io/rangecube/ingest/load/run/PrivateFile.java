package io.rangecube.ingest.load.run;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A new file for rows of inputs, which lets in nobody whom one of them keeps out. Not thread-safe. */
final class PrivateFile {
    private static final Set<PosixFilePermission> OWNER = PosixFilePermissions.fromString("rw-------");

    final Path path;
    final OutputStream out;
    private final Set<PosixFilePermission> allowed = PosixFilePermissions.fromString("rw-rw-rw-");
    private boolean owned;

    PrivateFile(Path path) throws IOException {
        this.path = path;
        out = Channels.newOutputStream(Files.newByteChannel(
                path,
                Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
                PosixFilePermissions.asFileAttribute(OWNER)));
    }

    /** Called before the first row of each input. The first gives its owner and group. A stream's rows are for the owner alone. */
    void admit(@Nullable Path input) throws IOException {
        PosixFileAttributeView view =
                Files.getFileAttributeView(path, PosixFileAttributeView.class, LinkOption.NOFOLLOW_LINKS);
        PosixFileAttributes source = Files.readAttributes(input == null ? path : input, PosixFileAttributes.class);
        try {
            if (!owned) {
                owned = true;
                view.setGroup(source.group());
                view.setOwner(source.owner());
            }
        } catch (FileSystemException notAllowed) {
            // Only root may give a file away, and only a member may give it to a group.
        }
        boolean sameGroup = view.readAttributes().group().equals(source.group());
        if (input == null || !(sameGroup || source.permissions().contains(PosixFilePermission.OTHERS_READ))) {
            allowed.retainAll(OWNER);
        }
        allowed.retainAll(source.permissions());
        view.setPermissions(allowed);
    }
}
