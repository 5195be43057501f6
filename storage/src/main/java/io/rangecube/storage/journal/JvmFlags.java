package io.rangecube.storage.journal;

import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StorageException.Reason;
import java.util.List;
import java.util.stream.Collectors;

/** The access to the JDK's internals that Chronicle Bytes needs. */
public final class JvmFlags {
    private static final List<String> OPENS = List.of("java.lang", "java.lang.reflect", "sun.nio.ch");
    private static final String EXPORT = "jdk.internal.ref";

    private JvmFlags() {}

    public static void require() {
        Module base = Object.class.getModule();
        Module library = JvmFlags.class.getModule();
        if (OPENS.stream().allMatch(name -> base.isOpen(name, library)) && base.isExported(EXPORT, library)) {
            return;
        }
        String target = library.isNamed() ? library.getName() + ",chronicle.core,chronicle.bytes" : "ALL-UNNAMED";
        String opens = OPENS.stream()
                .map(name -> "--add-opens=java.base/" + name + "=" + target)
                .collect(Collectors.joining(" "));
        throw new StorageException(
                Reason.MISSING_JVM_FLAGS,
                "a JVM that writes a cube must be started with these flags: " + opens + " --add-exports=java.base/"
                        + EXPORT + "=" + target + " --sun-misc-unsafe-memory-access=allow");
    }
}
