package io.rangecube.ingest.merge;

import io.rangecube.CubeException;
import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Properties;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * What a folder of shards holds, as docs/format.md describes it.
 *
 * @param number grows by one with each job
 * @param options those that built the shards, with nothing left to find out
 * @param template the path of an empty cube with the shards' schema
 * @param shards in order of their keys
 * @param arrivals the end of the arrival numbers that the shards share, unless an earlier release began them and each counts its own
 */
public record Manifest(
        long number, Map<String, String> options, String template, List<Shard> shards, OptionalLong arrivals) {
    private static final String FORMAT = "1";
    private static final String OPTION = "option.";
    private static final String FILE = "manifest-";

    public Manifest {
        shards = shards.stream().sorted(Comparator.comparing(Shard::key)).toList();
    }

    public int parts() {
        return Integer.parseInt(options.getOrDefault("parts", "1"));
    }

    /** The folders of all its cubes. */
    public Stream<String> paths() {
        return Stream.concat(Stream.of(template), shards.stream().map(Shard::path));
    }

    public void write(Writer out) throws IOException {
        Properties lines = new Properties();
        lines.setProperty("format", FORMAT);
        options.forEach((name, value) -> lines.setProperty(OPTION + name, value));
        lines.setProperty("template", template);
        arrivals.ifPresent(end -> lines.setProperty("arrivals", Long.toString(end)));
        for (int i = 0; i < shards.size(); i++) {
            Shard shard = shards.get(i);
            lines.setProperty(
                    "shard." + i,
                    shard.path() + " " + shard.key().period() + " "
                            + shard.key().part() + " " + shard.startMillis() + " " + shard.endMillis());
        }
        lines.setProperty("total", Integer.toString(shards.size()));
        lines.store(out, "A folder of rangecube shards");
    }

    public static String fileName(long number) {
        return String.format(Locale.ROOT, "%s%012d", FILE, number);
    }

    /** The number of the latest manifest among the names of a folder's files, or 0. */
    public static long latestAmong(Stream<String> names) {
        return names.filter(name -> name.matches(FILE + "\\d{12}"))
                .mapToLong(name -> Long.parseLong(name.substring(FILE.length())))
                .max()
                .orElse(0);
    }

    /** Messages call it by the name of its file. */
    public static Manifest read(long number, String file, Reader in) throws IOException {
        Properties lines = new Properties();
        try {
            lines.load(in);
            if (!line(lines, "format").equals(FORMAT)) {
                throw new CubeException(
                        CubeException.Reason.TOO_NEW,
                        file + " is too new: it has format " + line(lines, "format") + "; upgrade rangecube",
                        null);
            }
            Map<String, String> options = new TreeMap<>();
            lines.stringPropertyNames().stream()
                    .filter(name -> name.startsWith(OPTION))
                    .forEach(name -> options.put(name.substring(OPTION.length()), lines.getProperty(name)));
            List<Shard> shards = new ArrayList<>();
            for (int i = 0, total = Integer.parseUnsignedInt(line(lines, "total")); i < total; i++) {
                shards.add(shard(lines, "shard." + i));
            }
            if (lines.containsKey("shard." + shards.size())) {
                throw new IllegalArgumentException("it lists more shards than its total");
            }
            OptionalLong arrivals = Stream.ofNullable(lines.getProperty("arrivals"))
                    .mapToLong(Long::parseLong)
                    .findAny();
            Manifest manifest = new Manifest(number, options, line(lines, "template"), shards, arrivals);
            // An overwrite deletes these folders.
            if (!manifest.paths().allMatch(path -> path.matches("job-[\\w-]+/[\\w+-]+"))) {
                throw new IllegalArgumentException("it names a folder that no job made");
            }
            return manifest;
        } catch (IllegalArgumentException malformed) {
            throw new CubeException(
                    CubeException.Reason.DAMAGED, file + " is damaged: " + malformed.getMessage(), malformed);
        }
    }

    private static Shard shard(Properties lines, String name) {
        String line = line(lines, name);
        if (!line.matches("\\S+( -?\\d+){4}")) {
            throw new IllegalArgumentException(name + " is not a path and four numbers, but '" + line + "'");
        }
        String[] words = line.split(" ", -1);
        Shard.Key key = new Shard.Key(Long.parseLong(words[1]), Integer.parseInt(words[2]));
        return new Shard(key, words[0], Long.parseLong(words[3]), Long.parseLong(words[4]));
    }

    private static String line(Properties lines, String name) {
        String value = lines.getProperty(name);
        if (value == null) {
            throw new IllegalArgumentException("it has no " + name);
        }
        return value;
    }
}
