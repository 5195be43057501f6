package io.rangecube.cli;

/**
 * Loads the Vector API after the JVM has started, the way the JDK loads its own optional modules. With {@code
 * --add-modules} the JVM would warn of an incubator module on every run, and no flag turns that off.
 */
public final class VectorModule {
    /** The flag that lets {@link #load} work. */
    public static final String FLAG = "--add-exports=java.base/jdk.internal.module=ALL-UNNAMED";

    private VectorModule() {}

    /** Call it before the first cube is opened. */
    public static void load() {
        try {
            Class.forName("jdk.internal.module.Modules")
                    .getMethod("loadModule", String.class)
                    .invoke(null, "jdk.incubator.vector");
        } catch (ReflectiveOperationException e) {
            // The plain kernels give the same results, and "info" shows which are in use.
        }
    }
}
