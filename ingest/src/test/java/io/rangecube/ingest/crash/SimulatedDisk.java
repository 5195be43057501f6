package io.rangecube.ingest.crash;

import io.rangecube.storage.file.FileOps;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Follows what a directory's syncs have made durable, and before each sync draws what a power loss might leave: any
 * subset of the unsynced pages, some of them torn between sectors, and of the unsynced names and lengths.
 */
final class SimulatedDisk implements FileOps {
    /** Real operations, but for syncs, which only take time where no power is really lost. */
    static final FileOps UNSYNCED = (kind, _, operation) -> {
        if (kind != Kind.SYNC) {
            operation.run();
        }
    };

    private static final int PAGE = 4096;
    private static final int SECTOR = 512;

    /** The files after a power loss, and how many steps had been reported durable, or -1 before the cube existed. */
    record Image(Map<String, byte[]> files, long durable) {
        Path writeTo(Path directory) throws IOException {
            Files.createDirectories(directory);
            for (Map.Entry<String, byte[]> file : files.entrySet()) {
                Files.write(directory.resolve(file.getKey()), file.getValue());
            }
            return directory;
        }
    }

    private static final class Node {
        byte[] synced = {};
        byte[] cached = {};
    }

    private final Path directory;
    private final SplittableRandom random;
    private final long bootId;
    private final Map<String, Node> names = new TreeMap<>();
    private final List<Image> images = new ArrayList<>();
    private Map<String, Node> syncedNames;
    private volatile long durable;

    /** Starts with whatever is in the directory as durable. */
    SimulatedDisk(Path directory, long durable, long seed) throws IOException {
        this.directory = directory;
        this.durable = durable;
        random = new SplittableRandom(seed);
        bootId = random.nextLong();
        look();
        names.values().forEach(node -> node.synced = node.cached);
        syncedNames = new TreeMap<>(names);
    }

    static void empty(Path directory) throws IOException {
        for (File file : directory.toFile().listFiles()) {
            Files.delete(file.toPath());
        }
    }

    void reportDurable(long steps) {
        durable = steps;
    }

    synchronized List<Image> images() throws IOException {
        losePower();
        return List.copyOf(images);
    }

    @Override
    public long bootId() {
        return bootId;
    }

    @Override
    public synchronized void perform(Kind kind, Path file, Operation operation) throws IOException {
        String name = file.getFileName().toString();
        if (kind == Kind.SYNC) {
            losePower();
            if (file.equals(directory)) {
                syncedNames = new TreeMap<>(names);
            } else if (names.containsKey(name)) {
                names.get(name).synced = names.get(name).cached;
            }
            return;
        }
        operation.run();
        if (kind == Kind.RENAME) {
            names.put(name, names.remove("data.new"));
        } else if (kind == Kind.DELETE) {
            names.remove(name);
        }
    }

    private void look() throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            for (Path file : files.toList()) {
                names.computeIfAbsent(file.getFileName().toString(), _ -> new Node()).cached = Files.readAllBytes(file);
            }
        }
    }

    private void losePower() throws IOException {
        long reported = durable;
        look();
        Map<String, byte[]> files = new TreeMap<>();
        Stream.concat(names.keySet().stream(), syncedNames.keySet().stream())
                .distinct()
                .forEach(name -> {
                    Node node = (random.nextBoolean() ? names : syncedNames).get(name);
                    if (node != null) {
                        files.put(name, survivors(node));
                    }
                });
        images.add(new Image(files, reported));
    }

    private byte[] survivors(Node node) {
        byte[] bytes = Arrays.copyOf(node.synced, (random.nextBoolean() ? node.synced : node.cached).length);
        int length = Math.min(bytes.length, node.cached.length);
        double share = random.nextInt(4) / 3.0;
        for (int page = 0; page < length; page += PAGE) {
            boolean written = random.nextDouble() < share;
            boolean torn = random.nextInt(4) == 0;
            for (int sector = page; written && sector < Math.min(length, page + PAGE); sector += SECTOR) {
                if (!torn || random.nextBoolean()) {
                    System.arraycopy(node.cached, sector, bytes, sector, Math.min(SECTOR, length - sector));
                }
            }
        }
        return bytes;
    }
}
