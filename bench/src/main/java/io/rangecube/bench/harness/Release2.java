package io.rangecube.bench.harness;

import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs classes of this suite on the engine of release 2, which bench/run builds, in the same JVM as this release's. */
public final class Release2 {
    private Release2() {}

    /** Makes an instance of a class with a public constructor, as an interface of the JDK. The class may use only what that release has. */
    @SuppressWarnings("unchecked")
    public static <T> T instance(Run run, Class<? extends T> type) throws IOException, ReflectiveOperationException {
        List<URL> urls = new ArrayList<>(
                List.of(type.getProtectionDomain().getCodeSource().getLocation()));
        String classpath = Files.readString(run.target().resolve("release-2/bench/target/classpath"));
        for (String entry : classpath.strip().split(File.pathSeparator, -1)) {
            urls.add(Path.of(entry).toUri().toURL());
        }
        ClassLoader loader = new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        return (T) loader.loadClass(type.getName()).getConstructor().newInstance();
    }
}
