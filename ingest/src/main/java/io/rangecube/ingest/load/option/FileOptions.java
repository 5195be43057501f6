package io.rangecube.ingest.load.option;

import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.LoadListener;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.table.InputFile;
import io.rangecube.ingest.load.table.TextOptions;
import io.rangecube.ingest.load.value.TimeFormat;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.zone.ZoneRules;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a {@link io.rangecube.ingest.Loader} was told of its files; its methods describe each field. */
public final class FileOptions {
    /** A file or a stream. */
    public record Origin(
            String name, @Nullable Path file, @Nullable InputStream stream) {}

    public final List<Origin> origins = new ArrayList<>();
    public final Map<String, String> constants = new TreeMap<>();
    public final Map<String, String> aliases = new TreeMap<>();
    public final List<RowCondition> filters = new ArrayList<>();
    public final List<RowCondition> volumeOnly = new ArrayList<>();
    public final List<RowCondition> cancels = new ArrayList<>();
    public final List<RowCondition> overwrites = new ArrayList<>();
    public List<String> columns = List.of();
    public @Nullable Pattern namePattern;
    public TimeFormat timeFormat = new TimeFormat.Detected();
    public @Nullable LocalDate date;
    public @Nullable Boolean dayFirst;
    public @Nullable ZoneId zone;

    /** The stored rules of the cube's zone, once the cube exists. They may differ from this JDK's. */
    public @Nullable ZoneRules cubeRules;

    /** What to advise for a time that cannot be read, in a file that takes no options. */
    public @Nullable String timeCure;

    public Duration shift = Duration.ZERO;
    public final List<String> nulls = new ArrayList<>();
    public final Map<String, Integer> fractions = new TreeMap<>();
    public List<String> unique = List.of();
    public @Nullable String orderBy;
    public boolean newestFirst;
    public char separator;
    public char decimalMark;
    public @Nullable Charset encoding;
    public String compression = "auto";
    public boolean round;
    public boolean skipBad;
    public boolean keepTotals;
    public boolean again;
    public boolean replace;
    public boolean replaceDays;
    public boolean plainQuotes;
    public final Set<Doubt> accepted = EnumSet.noneOf(Doubt.class);
    public boolean overwriteAll;
    public @Nullable String sequenceColumn;
    public @Nullable String sourceColumn;
    public @Nullable Integer sequenceWindow;
    public boolean restartSources;
    public WriterOptions writerOptions = WriterOptions.defaults();
    public LoadListener listener = new LoadListener() {};

    List<RowCondition> conditions() {
        return Stream.of(filters, volumeOnly, cancels, overwrites)
                .flatMap(List::stream)
                .toList();
    }

    /** The columns that {@code --from-name} gives a file, by their keys. */
    public Map<String, String> columnsInName(InputFile input) {
        return namePattern == null ? Map.of() : input.columnsInName(namePattern);
    }

    /** How to open a file from which these columns will be read. */
    public TextOptions forText(List<String> wanted) {
        return new TextOptions(
                separator, encoding, columns, wanted, skipBad, plainQuotes, accepted.contains(Doubt.STRAY_QUOTE));
    }

    /** What the files call a column that the cube knows by this name. */
    public String inFiles(String name) {
        return aliases.getOrDefault(ColumnNames.key(name), name);
    }

    /** Whether rows of equal time go in another order than that of their lines. */
    public boolean reorders() {
        return orderBy != null || newestFirst;
    }
}
