package io.rangecube.storage.journal;

import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StorageException.Reason;
import java.util.List;
import java.util.stream.Collectors;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.core.Jvm;
import net.openhft.chronicle.core.io.BackgroundResourceReleaser;

/** Loads Chronicle Bytes into the host's JVM, or says why that cannot be done, before a writer touches any file. */
public final class ChronicleStart {
    private static final List<String> OPENS = List.of("java.lang", "java.lang.reflect", "sun.nio.ch");
    private static final String EXPORT = "jdk.internal.ref";
    private static final String ALLOW_UNSAFE = "--sun-misc-unsafe-memory-access=allow";
    /** The jars are automatic modules, which cannot say what they require. */
    private static final String ADD_MODULES = "--add-modules=ALL-DEFAULT,ALL-MODULE-PATH";

    private static final List<String> RELEASER_SETTINGS = List.of("background.releaser", "background.releaser.thread");

    private static boolean started;

    private ChronicleStart() {}

    public static synchronized void require() {
        if (started) {
            return;
        }
        List<Module> users = List.of(ChronicleStart.class.getModule(), Jvm.class.getModule(), Bytes.class.getModule());
        if (!users.stream().allMatch(ChronicleStart::hasAccess)
                || "deny".equals(System.getProperty("sun.misc.unsafe.memory.access"))) {
            throw missingFlags(users);
        }
        try {
            startWithoutItsThread();
        } catch (LinkageError failure) {
            throw cannotStart(failure, users);
        }
        started = true;
    }

    private static boolean isOnModulePath() {
        return ChronicleStart.class.getModule().isNamed();
    }

    private static boolean hasAccess(Module user) {
        Module base = Object.class.getModule();
        return OPENS.stream().allMatch(name -> base.isOpen(name, user)) && base.isExported(EXPORT, user);
    }

    private static StorageException missingFlags(List<Module> users) {
        String target = users.stream()
                .map(user -> user.isNamed() ? user.getName() : "ALL-UNNAMED")
                .distinct()
                .collect(Collectors.joining(","));
        String opens = OPENS.stream()
                .map(name -> "--add-opens=java.base/" + name + "=" + target)
                .collect(Collectors.joining(" "));
        return new StorageException(
                Reason.MISSING_JVM_FLAGS,
                "a JVM that writes a cube must be started with these flags: " + opens + " --add-exports=java.base/"
                        + EXPORT + "=" + target + " " + ALLOW_UNSAFE + (isOnModulePath() ? " " + ADD_MODULES : ""));
    }

    /** Chronicle would start a thread that outlives every cube. A host that has chosen, or has started it, keeps its way. */
    private static void startWithoutItsThread() {
        // This reads the host's system.properties, which cannot override a property that is set already.
        Jvm.init();
        boolean chosen = RELEASER_SETTINGS.stream().anyMatch(name -> System.getProperty(name) != null);
        List<String> ours = chosen ? List.of() : RELEASER_SETTINGS;
        ours.forEach(name -> System.setProperty(name, "false"));
        try {
            BackgroundResourceReleaser.releasePendingResources();
        } finally {
            ours.forEach(System::clearProperty);
        }
    }

    private static StorageException cannotStart(LinkageError failure, List<Module> users) {
        Throwable cause = failure;
        while (cause.getCause() != null) {
            cause = cause.getCause();
        }
        if (cause instanceof UnsupportedOperationException
                || (cause instanceof ClassNotFoundException && isOnModulePath())) {
            return missingFlags(users);
        }
        String cure = String.valueOf(cause.getMessage()).contains("Shutdown in progress")
                ? "; a process cannot open its first writer in a shutdown hook, so open it earlier"
                : "";
        return new StorageException(
                Reason.WRITER_FAILED,
                "Chronicle Bytes, which writes the journal, cannot start: " + cause + cure,
                failure);
    }
}
