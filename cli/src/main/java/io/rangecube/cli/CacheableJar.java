package io.rangecube.cli;

import java.io.IOException;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassFileVersion;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeTransform;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import picocli.CommandLine;

/**
 * Copies picocli's jar for the launcher's ahead-of-time cache. Its classes are built for Java 5, without the stack maps
 * that the cache needs, and loading them is a quarter of a cached query. The copy has the same code, with stack maps.
 */
final class CacheableJar {
    private static final ClassFileVersion JAVA_8 = ClassFileVersion.of(ClassFile.JAVA_8_VERSION, 0);
    private static final ClassTransform WITH_STACK_MAPS = ClassTransform.transformingMethodBodies(
                    CodeTransform.ACCEPT_ALL)
            .andThen((builder, element) -> builder.with(element instanceof ClassFileVersion ? JAVA_8 : element));

    private CacheableJar() {}

    /** Writes the copy to the path that is the only argument. */
    public static void main(String[] args) throws Exception {
        copy(
                Path.of(CommandLine.class
                        .getProtectionDomain()
                        .getCodeSource()
                        .getLocation()
                        .toURI()),
                Path.of(args[0]));
    }

    private static void copy(Path jar, Path copy) throws IOException {
        ClassFile classFiles = ClassFile.of();
        try (ZipFile in = new ZipFile(jar.toFile());
                ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(copy))) {
            for (ZipEntry entry : Collections.list(in.entries())) {
                if (entry.getName().startsWith("picocli/") && entry.getName().endsWith(".class")) {
                    out.putNextEntry(new ZipEntry(entry.getName()));
                    out.write(classFiles.transformClass(
                            classFiles.parse(in.getInputStream(entry).readAllBytes()), WITH_STACK_MAPS));
                }
            }
        }
        // A cache checks its jars by size and age, so copies that two launchers make at once must have the same age.
        Files.setLastModifiedTime(copy, Files.getLastModifiedTime(jar));
    }
}
