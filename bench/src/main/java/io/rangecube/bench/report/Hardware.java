package io.rangecube.bench.report;

import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/** The machine that this runs on. */
final class Hardware {
    private static final Path CPU_INFO = Path.of("/proc/cpuinfo");

    private Hardware() {}

    static String describe() throws IOException {
        OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        return String.format(
                Locale.ROOT,
                "%d cores of %s with %.0f GiB of memory, %s and Java %s",
                system.getAvailableProcessors(),
                processor(system.getArch()),
                (double) system.getTotalMemorySize() / (1 << 30),
                system.getName(),
                System.getProperty("java.version"));
    }

    private static String processor(String fallback) throws IOException {
        if (!Files.isReadable(CPU_INFO)) {
            return fallback;
        }
        return Files.readAllLines(CPU_INFO).stream()
                .filter(line -> line.startsWith("model name"))
                .map(line -> line.substring(line.indexOf(':') + 1).strip())
                .findFirst()
                .orElse(fallback);
    }
}
