package io.rangecube.ingest;

import io.rangecube.Action;
import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.Layout;
import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.Session;
import io.rangecube.ingest.load.FileReaders;
import io.rangecube.ingest.load.compute.ComputedColumn;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.option.SchemaOptions;
import io.rangecube.ingest.load.run.ActionRows;
import io.rangecube.ingest.load.run.FileLoad;
import io.rangecube.ingest.load.run.ListFile;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.table.Containers;
import io.rangecube.ingest.load.value.Fractions;
import io.rangecube.ingest.load.value.TimeFormat;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * Reads separated text, JSON Lines and Parquet into a cube, creating it if need be. Files may be compressed or in archives.
 *
 * {@snippet :
 * LoadReport report = Loader.into(Path.of("day.cube"))
 *         .file(Path.of("trades.csv"))
 *         .time("ts").category("symbol").ohlcv("price", "size")
 *         .load();
 * }
 *
 * <p>The cube remembers its schema and the columns of its dimensions, so later loads need only files. What is given
 * again must agree. Column names match without regard to case or surrounding spaces. A <em>condition</em> is {@code
 * COL=V[,V]} or {@code COL!=V[,V]} on values, {@code COL~V[,V]} or {@code COL!~V[,V]} on the items of a list, or
 * {@code COL<N}, {@code <=}, {@code >} or {@code >=}. Inputs and ranges compare as numbers, and members as text.
 *
 * <p>A wrong option or an unknown column is an {@link IllegalArgumentException}, and a fault in a file or a {@link Doubt} a {@link
 * LoadException}. For one thread, except {@link #stop()}; allocates, but its heap does not grow with the files.
 *
 * <h2>Files</h2>
 *
 * <p>Compressed input is read whole or refused: a stream that is cut short, a wrong checksum and extra bytes at the end
 * are errors. A folder or an archive is read in the order of its paths, without names that start with a dot, or with
 * {@code _} and have no {@code =}. A folder such as {@code symbol=A} in a file's path gives its rows that column, unless
 * the file has one of that name. An archive with links is refused, and {@link #ingest} cannot read a tar from a stream.
 *
 * <p>In JSON and Parquet, a nested field is named {@code a.b}, and a field that a line lacks is missing. An object in
 * place of a value, or a list in place of a number, makes its row bad. Parquet's bytes that are not text become members
 * such as {@code 0xff01}. Its INT96 times need {@link #fileZone}, unless Spark wrote them or the cube's zone is UTC.
 *
 * <h2>Rows</h2>
 *
 * <p>An empty field, {@code null}, {@code NA}, {@code N/A}, {@code NaN}, {@code None}, {@code \N} and {@code -} are
 * missing numbers. {@code 1,234} needs {@link #decimalMark}, unless another number shows which mark is the decimal one.
 * An accent is the same letter whether Unicode composes it or not. A row without its time or a range's number is bad,
 * and so is a last line of totals. A column such as {@code <DATE>} or {@code #RIC} may be named without its signs.
 *
 * <p>Under {@link #ohlcv}, a row with neither price nor size is counted as filtered, unless a filter says that it is a
 * trade. If the cube also has measures of other columns, the row goes to those. Under {@link #bars}, a bar without
 * volume whose high and low are 0 sets no price. If a file's times step back exactly once within an hour that the clock
 * repeats, the rows after that step go to the other hour.
 *
 * <p>In a condition, the items of a list are separated by commas, semicolons, bars or spaces. The values {@code true}
 * and {@code false} also match {@code t}, {@code yes}, {@code y}, {@code 1} and their opposites, in any case.
 *
 * <h2>Later loads</h2>
 *
 * <p>A load {@linkplain Doubt#OVERLAP overlaps} if, for some member of every category, its span of time and an earlier
 * load's share more than an instant, or share a bar. Rows of which the cube has no note, such as those of a stream,
 * overlap if they lie within the new span, and so do those of an earlier load of several files. Files are compared by their
 * uncompressed content, their constant columns and their date.
 *
 * <p>The files of one call may share their time. They overlap if one repeats the first or the last two rows of an earlier one
 * whose times differ, or starts with the two that follow a pause of an hour in it.
 *
 * <p>A stream with {@link #sequence}, cancels or overwrites is meant to reach back, so its spans are not checked. In a cube of
 * events, one with numbers stops at a row that has been stored without a number.
 *
 * <p>The cube notes the options that give rows their meaning, such as a zone, a shift, a filter or an alias. A later
 * load may give one another value, but {@linkplain Doubt#CHANGED_OPTIONS stops} if it leaves one out, unless its file
 * lacks that option's column. A cube that was made from a header alone takes its decimals and bounds from the first load
 * that has rows.
 *
 * <h2>Limits</h2>
 *
 * <p>A row may have 1,048,576 characters, a member 4,096, a number 400 and a time 200. A file may have 16,384 columns
 * and 200 rows above its header, and may lie inside four layers of archives and compression. The window of an xz file
 * may take half of the heap. {@link #unique}, {@link #orderBy} and the checks for repeated rows keep their data in {@code
 * java.io.tmpdir}, where some codecs also unpack native libraries.
 */
public final class Loader {
    private final SchemaOptions schema = new SchemaOptions();
    private final FileOptions files = new FileOptions();
    private final FileLoad load;

    private Loader(Path cube) {
        FileReaders.require();
        load = new FileLoad(cube, schema, files);
    }

    /** Starts to describe a load into the cube in this directory. */
    public static Loader into(Path cube) {
        return new Loader(cube);
    }

    /** Adds a file to read, or the data files of a folder, after those added before. A folder such as {@code symbol=A} in its path is a column. */
    public Loader file(Path file) {
        files.origins.add(new FileOptions.Origin(file.toString(), file, null));
        return this;
    }

    /** Adds a stream to read. {@link #load()} first copies it to a temporary file. Messages call it by the name. */
    public Loader stream(String name, InputStream stream) {
        files.origins.add(new FileOptions.Origin(name, null, stream));
        return this;
    }

    /** Gives the cube a time dimension, read from one column or from a date and a time of day. */
    public Loader time(String... columns) {
        schema.timeColumns = timeColumns("--time", List.of(columns));
        return this;
    }

    private static List<String> timeColumns(String what, List<String> columns) {
        if (columns.isEmpty() || columns.size() > 2) {
            throw new IllegalArgumentException(what + " takes one column, or a date and a time as DATE+TIME");
        }
        return columns;
    }

    /** The finest grain of time; one second by default. */
    public Loader bucket(Duration bucket) {
        schema.bucket = bucket;
        return this;
    }

    /** The zone of days, and of times that state none; UTC by default. */
    public Loader zone(ZoneId zone) {
        schema.zone = zone;
        return this;
    }

    /** Adds a category that is read from the column of its name. */
    public Loader category(String name) {
        return category(name, name);
    }

    /** Adds a category that is read from a column. */
    public Loader category(String name, String column) {
        return dimension(new Dimension.Category(name), column, true);
    }

    /** Adds a range whose bounds {@link #load()} finds. Its steps start at multiples of the step. */
    public Loader range(String name, String column, BigDecimal step) {
        return dimension(new Dimension.Range(name, step, BigDecimal.ZERO, BigDecimal.ZERO), column, false);
    }

    /** Adds a range with given bounds. */
    public Loader range(String name, String column, BigDecimal step, BigDecimal min, BigDecimal max) {
        return dimension(new Dimension.Range(name, step, min, max), column, true);
    }

    private Loader dimension(Dimension dimension, String column, boolean settled) {
        schema.dimensions.add(new SchemaOptions.Field(dimension, column, settled));
        return this;
    }

    /** Adds a {@link Measure}, whose inputs are the columns of their names. */
    public Loader measure(String name, String definition) {
        schema.measures.add(new Measure(name, definition, false));
        return this;
    }

    /** Adds the measures of {@link Schema.Builder#ohlcv}. */
    public Loader ohlcv(String price, String size) {
        schema.measures.addAll(Schema.builder().ohlcv(price, size).measures());
        return this;
    }

    /** Adds the measures of {@link Schema.Builder#quotes}. */
    public Loader quotes(String bid, String ask) {
        schema.measures.addAll(Schema.builder().quotes(bid, ask).measures());
        return this;
    }

    /** For files that hold bars: adds {@code open}, {@code high}, {@code low} and {@code close} as first, max, min and last of four expressions. */
    public Loader bars(String open, String high, String low, String close) {
        return measure("open", "first(" + open + ")")
                .measure("high", "max(" + high + ")")
                .measure("low", "min(" + low + ")")
                .measure("close", "last(" + close + ")");
    }

    /** The same, with {@code volume} as the sum of a fifth. */
    public Loader bars(String open, String high, String low, String close, String volume) {
        return bars(open, high, low, close).measure("volume", "sum(" + volume + ")");
    }

    /**
     * Adds a column that is computed exactly from the file's and from those computed before, and that hides any of its name. Besides {@code + - * /}, the expression may use
     * {@code abs(e)} and {@code if(side='Buy', size, -size)}. A cube remembers those of its first load.
     *
     * <p>An expression may compare with {@code = != < <= > >=}, and has text in single quotes. A computed column may use
     * those before it, hides a column of its own name, and has no value where a number is missing or it divides by zero. A
     * division that does not come out even needs {@link #decimals} and {@link #round}. One that a later load adds holds for
     * that load alone.
     */
    public Loader compute(String name, String expression) {
        schema.computations.add(ComputedColumn.parse(name, expression));
        return this;
    }

    /** Makes a measure {@linkplain Measure#wide() wide}. A load that creates a cube does so itself where it must. */
    public Loader wide(String measure) {
        schema.wide.add(measure);
        return this;
    }

    /** The digits that an input keeps after the point. By default {@link #load()} finds them, and ingest keeps none. */
    public Loader decimals(String column, int decimals) {
        schema.decimals.removeIf(earlier -> ColumnNames.same(earlier.name(), column));
        schema.decimals.add(new io.rangecube.Input(column, decimals));
        return this;
    }

    /** Makes a new cube {@linkplain Schema.Builder#keepEvents keep each event}. */
    public Loader keepEvents() {
        schema.keepEvents = true;
        return this;
    }

    /** Makes a new cube {@linkplain Schema.Builder#aggregatesOnly keep only its cells}. */
    public Loader aggregatesOnly() {
        schema.aggregatesOnly = true;
        return this;
    }

    /** The column of the events' {@linkplain Schema.Builder#id ids}. A cancel that has one needs only its first category. */
    public Loader id(String column) {
        schema.id = column;
        return this;
    }

    /** The layout of a new cube's indexes; {@link Layout#AUTO} by default. */
    public Loader layout(Layout layout) {
        schema.layout = layout;
        return this;
    }

    /** The block size of a new cube's indexes; 1 by default. */
    public Loader blockSize(int blockSize) {
        if (blockSize < 1) {
            throw new IllegalArgumentException("--block is 1 or more, not " + blockSize);
        }
        schema.blockSize = blockSize;
        return this;
    }

    /** Names the first columns of files that have no header. */
    public Loader columns(String... names) {
        files.columns = List.of(names);
        return this;
    }

    /** Gives every row a column with this value. */
    public Loader set(String column, String value) {
        files.constants.put(ColumnNames.key(column), value);
        return this;
    }

    /** Makes each named group of a pattern, found in the name of a file or of an archive's entry, a column. */
    public Loader fromName(Pattern pattern) {
        if (pattern.namedGroups().isEmpty()) {
            throw new IllegalArgumentException(
                    "--from-name needs a named group for each column, as in 'gc_(?<contract>\\d+)'");
        }
        files.namePattern = pattern;
        return this;
    }

    /** Reads the column that the cube knows by one name from the column that these files call by another. */
    public Loader alias(String name, String columnInFiles) {
        files.aliases.put(ColumnNames.key(name), columnInFiles);
        return this;
    }

    /** Keeps only the rows that meet this condition, and every other filter. */
    public Loader filter(String condition) {
        files.filters.add(RowCondition.parse(condition));
        return this;
    }

    /** Makes the rows that meet any such condition {@linkplain EventBuilder#volumeOnly() count for volume only}. */
    public Loader volumeOnly(String condition) {
        files.volumeOnly.add(RowCondition.parse(condition));
        return this;
    }

    /**
     * How times are written: {@code iso}, {@code epoch} (any unit, by its size), {@code epoch-s|ms|us|ns}, {@code day-s|ms|us|ns} (since midnight), {@code unpadded-ms|us|ns} ({@code .7} is 7 units), {@code excel} or a {@link
     * java.time.format.DateTimeFormatter} pattern. By default it is detected where only one reading is plausible.
     */
    public Loader timeFormat(String format) {
        files.timeFormat = TimeFormat.of(format);
        return this;
    }

    /** The zone of times that state none, where it is not the cube's. */
    public Loader fileZone(ZoneId zone) {
        files.zone = zone;
        return this;
    }

    /** Is added to every time, as for bars that are labelled by their end. Whole days count on the file's wall clock. */
    public Loader shift(Duration shift) {
        files.shift = shift;
        return this;
    }

    /** Adds a spelling of a missing number or time. */
    public Loader nullValue(String text) {
        files.nulls.add(text.strip());
        return this;
    }

    /** Reads a column's prices such as {@code 110'165} and {@code 99-16+} as 8ths, 32nds, 64ths, or with 256 as 32nds and their eighths. */
    public Loader fractions(String column, int denominator) {
        if (!Fractions.DENOMINATORS.contains(denominator)) {
            throw new IllegalArgumentException(
                    "--fractions takes one of the denominators " + Fractions.DENOMINATORS + ", not " + denominator);
        }
        files.fractions.put(ColumnNames.key(column), denominator);
        return this;
    }

    /** Drops the rows that repeat these columns within this load, and counts them as duplicates. A row in which they are all empty is kept. */
    public Loader unique(String... columns) {
        files.unique = List.of(columns);
        return this;
    }

    /** Makes {@link #load()} settle {@code first} and {@code last} among rows of equal time by this column of numbers or times. */
    public Loader orderBy(String column) {
        files.orderBy = column;
        return this;
    }

    /** Makes {@link #load()} take the lower of two rows of equal time in a file as the earlier one. */
    public Loader newestFirst() {
        files.newestFirst = true;
        return this;
    }

    /** The date of rows that carry only a time of day. */
    public Loader date(LocalDate date) {
        files.date = date;
        return this;
    }

    /** Whether 01/02/2024 is the first of February. By default the file's other dates decide. */
    public Loader dayFirst(boolean dayFirst) {
        files.dayFirst = dayFirst;
        return this;
    }

    /** The character between fields. By default it is detected among comma, semicolon, tab and bar. */
    public Loader separator(char separator) {
        if (separator == '"' || separator == '\n' || separator == '\r' || separator == 0) {
            throw new IllegalArgumentException("--separator cannot be a quote or a line end");
        }
        files.separator = separator;
        return this;
    }

    /** The encoding of text without a byte-order mark. By default it is UTF-8. */
    public Loader encoding(Charset encoding) {
        files.encoding = encoding;
        return this;
    }

    /** The decimal mark, a point or a comma. By default the file's numbers decide. */
    public Loader decimalMark(char mark) {
        if (mark != '.' && mark != ',') {
            throw new IllegalArgumentException("--decimal-mark is '.' or ',', not '" + mark + "'");
        }
        files.decimalMark = mark;
        return this;
    }

    /** One of {@code auto} (the default), {@code none}, {@code gzip}, {@code zstd}, {@code bzip2}, {@code xz}, {@code zip} and {@code tar}. */
    public Loader compression(String compression) {
        if (!Containers.COMPRESSIONS.contains(compression)) {
            throw new IllegalArgumentException(
                    "--compression is one of " + String.join(", ", Containers.COMPRESSIONS) + ", not " + compression);
        }
        files.compression = compression;
        return this;
    }

    /** Rounds, half to even, the numbers that have more decimals than their input keeps. By default they are errors. */
    public Loader round() {
        files.round = true;
        return this;
    }

    /** Leaves bad rows out, and saves them with their reasons in a new file beside the cube. */
    public Loader skipBad() {
        files.skipBad = true;
        return this;
    }

    /** Takes a last row that is labelled "Total" as data. By default it is a bad row, unless it has a time. */
    public Loader keepTotals() {
        files.keepTotals = true;
        return this;
    }

    /** Takes the rows as they are written where one of these doubts would stop the load. It holds for this load alone. */
    public Loader accept(Doubt... doubts) {
        files.accepted.addAll(List.of(doubts));
        return this;
    }

    /** Takes a quote as a character like any other, for text whose fields are never in quotes. */
    public Loader plainQuotes() {
        files.plainQuotes = true;
        return this;
    }

    /** Takes a file even if the cube has taken the same content before, and accepts the {@linkplain Doubt#OVERLAP overlap}. */
    public Loader again() {
        files.accepted.add(Doubt.OVERLAP);
        files.again = true;
        return this;
    }

    /**
     * Makes {@link #load()} put each member's rows of the first category in the place of all that the cube has of it from its first row to its last, in one change.
     * In a cube of aggregates only, whole buckets are replaced, and in one without time all of the member.
     */
    public Loader replace() {
        files.replace = true;
        return this;
    }

    /** The same for the whole calendar days from that of a member's first row to that of its last. */
    public Loader replaceDays() {
        files.replaceDays = true;
        return replace();
    }

    /** Makes {@link #ingest()} {@linkplain Appender#cancel() cancel} with the rows that meet any such condition. */
    public Loader cancelWhen(String condition) {
        files.cancels.add(RowCondition.parse(condition));
        return this;
    }

    /** Makes {@link #ingest()} {@linkplain Appender#overwrite() overwrite} with the rows that meet any such condition. */
    public Loader overwriteWhen(String condition) {
        files.overwrites.add(RowCondition.parse(condition));
        return this;
    }

    /** Makes {@link #ingest()} overwrite with every row that is not a cancel. */
    public Loader overwrite() {
        files.overwriteAll = true;
        return this;
    }

    /** Makes {@link #ingest()} take each of a source's numbers in this column once, in any order. */
    public Loader sequence(String column) {
        files.sequenceColumn = column;
        return this;
    }

    /** Gives each source another {@linkplain CubeWriter#sourceId(String, int) window}, in which its numbers may come in any order. */
    public Loader sequenceWindow(int numbers) {
        files.sequenceWindow = numbers;
        return this;
    }

    /** Makes each source {@linkplain CubeWriter#restartSource start afresh} at its first row. */
    public Loader restartSources() {
        files.restartSources = true;
        return this;
    }

    /** The column that names the source of each sequence number. Without it the source is {@code default}. */
    public Loader source(String column) {
        files.sourceColumn = column;
        return this;
    }

    /** How the writer runs. */
    public Loader writerOptions(WriterOptions options) {
        files.writerOptions = options;
        return this;
    }

    /** Who hears of progress and warnings; nobody by default. */
    public Loader listener(LoadListener listener) {
        files.listener = listener;
        return this;
    }

    /** Adds all the rows as one durable change, or none. It parses on every core. */
    public LoadReport load() {
        return load.bulk();
    }

    /** Sends the rows through the live pipeline, each visible as it arrives. If it fails, the rows before that stay. */
    public LoadReport ingest() {
        return load.live();
    }

    /**
     * Reads the files' rows in order and hands them out, as for {@link io.rangecube.Windows}. It changes nothing, and uses only the cube's
     * zone and the options that say how files are read. It checks all rows before it gives any, and skips no bad one.
     *
     * @param members the columns of members
     * @param times for each time its columns, as {@link #time} takes them. A row's last may not be before its first
     * @return the names of the files' columns
     */
    public List<String> read(List<String> members, List<List<String>> times, Consumer<FileRow> action) {
        return load.read(
                members, times.stream().map(time -> timeColumns("a time", time)).toList(), action);
    }

    /**
     * Reads a file's rows of {@code time,member,ratio,becomes}, for {@link io.rangecube.QueryBuilder#actions}. Times are in ISO form. A date means its
     * midnight in the cube's zone, and a ratio is written as {@code 10:1}.
     */
    public static List<Action> readActions(Path file, Cube cube) {
        return ActionRows.read(file, cube);
    }

    /** Reads a file's rows of {@code start,end}, and perhaps {@code name}, for {@link io.rangecube.QueryBuilder#sessions}. Times are as in {@link #readActions}. */
    public static List<Session> readSessions(Path file, Cube cube) {
        return ListFile.sessions(file, cube);
    }

    /** Reads a file's rows of {@code member,group}, for {@link io.rangecube.QueryBuilder#group}. Its header may also have the names of the category and of the grouping. */
    public static Map<String, String> readGroups(Path file, String category, String name) {
        return ListFile.groups(file, category, name);
    }

    /** Describes the first file that has rows, and changes nothing. */
    public FilePreview preview() {
        return load.preview();
    }

    /**
     * Makes a running load or ingest end with a {@link LoadException}; for any thread. When it returns, a load has left
     * nothing, unless it was already committing, and what an ingest has sent is durable.
     */
    public void stop() {
        load.stop();
    }
}
