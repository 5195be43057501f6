package io.rangecube.storage.file;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** The owner and the mode that a new file takes from what it comes from, so that nobody gains or loses access to the data. */
public record FileAccess(UserPrincipal owner, GroupPrincipal group, Set<PosixFilePermission> mode) {
    private static final Set<PosixFilePermission> OWN_FILE = PosixFilePermissions.fromString("rw-------");
    private static final Set<PosixFilePermission> OWN_DIRECTORY = PosixFilePermissions.fromString("rwx------");

    /** The owner and the group of the first file, and what all the files allow. */
    public static FileAccess of(List<Path> files) {
        FileAccess access = of(files.getFirst());
        for (Path file : files.subList(1, files.size())) {
            FileAccess other = of(file);
            access.mode.retainAll(other.group.equals(access.group) ? other.mode : other.modeInAnotherGroup());
        }
        return access;
    }

    private static FileAccess of(Path file) {
        try {
            PosixFileAttributes found = Files.readAttributes(file, PosixFileAttributes.class);
            Set<PosixFilePermission> mode = EnumSet.noneOf(PosixFilePermission.class);
            mode.addAll(found.permissions());
            return new FileAccess(found.owner(), found.group(), mode);
        } catch (IOException e) {
            throw StorageException.io("open", file, e);
        }
    }

    /** A group other than this one may do only what everybody may. */
    private Set<PosixFilePermission> modeInAnotherGroup() {
        String text = PosixFilePermissions.toString(mode);
        String others = text.substring(6);
        return PosixFilePermissions.fromString(text.substring(0, 3) + others + others);
    }

    /** Creates a file that at no moment allows more than this. Its owner can always write it. */
    public void createFile(Path path) throws IOException {
        giveTo(Files.createFile(path, PosixFilePermissions.asFileAttribute(OWN_FILE)), OWN_FILE);
    }

    /** The same for a directory. */
    void createDirectory(Path path) throws IOException {
        giveTo(Files.createDirectory(path, PosixFilePermissions.asFileAttribute(OWN_DIRECTORY)), OWN_DIRECTORY);
    }

    /** Gives this to a file that takes another's place. */
    public void giveTo(Path path) throws IOException {
        giveTo(path, OWN_FILE);
    }

    private void giveTo(Path path, Set<PosixFilePermission> least) throws IOException {
        PosixFileAttributeView view =
                Files.getFileAttributeView(path, PosixFileAttributeView.class, LinkOption.NOFOLLOW_LINKS);
        Set<PosixFilePermission> given = EnumSet.copyOf(least);
        given.addAll(ifAllowed(() -> view.setGroup(group)) ? mode : modeInAnotherGroup());
        ifAllowed(() -> view.setPermissions(given));
        ifAllowed(() -> view.setOwner(owner));
    }

    /** Only root may give a file away, and some file systems have neither owners nor modes. */
    private static boolean ifAllowed(FileOps.Operation change) throws IOException {
        try {
            change.run();
            return true;
        } catch (FileSystemException refused) {
            return false;
        }
    }
}
