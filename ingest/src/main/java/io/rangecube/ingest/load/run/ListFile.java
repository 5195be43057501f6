package io.rangecube.ingest.load.run;

import io.rangecube.Cube;
import io.rangecube.Session;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.FilePreview;
import io.rangecube.ingest.FileRow;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.FileReaders;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.option.SchemaOptions;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.table.Excerpts;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A small file that goes with a query, such as one of actions or sessions. It is read as a load would read it, but has none of a load's options. */
public final class ListFile {
    private final Path file;
    private final FileLoad load;
    /** The columns that it has, as they are written. */
    private final List<String> columns;

    ListFile(Path file) {
        FileReaders.require();
        this.file = file;
        FileOptions options = new FileOptions();
        options.origins.add(new FileOptions.Origin(file.toString(), file, null));
        // Such a list is in any order, and spans many years.
        options.accepted.addAll(List.of(Doubt.BACKWARDS, Doubt.STRAY_TIME, Doubt.MIDNIGHT, Doubt.SIMILAR_MEMBERS));
        options.timeCure = "write dates as 2024-06-10, and times as 2024-06-10 09:30";
        load = new FileLoad(file, new SchemaOptions(), options);
        columns =
                load.preview().columns().stream().map(FilePreview.Column::name).toList();
    }

    /** Reads rows of {@code start,end}, and perhaps {@code name}. */
    public static List<Session> sessions(Path file, Cube cube) {
        ListFile list = new ListFile(file);
        String header = "start,end or start,end,name";
        List<Session> sessions = new ArrayList<>();
        list.read(
                cube,
                List.of(),
                List.of(List.of(list.column(header, "start")), List.of(list.column(header, "end"))),
                row -> {
                    if (!row.times().isEmpty()
                            && row.times().getFirst().isBefore(row.times().getLast())) {
                        sessions.add(
                                new Session(row.times().getFirst(), row.times().getLast(), field(row, "name")));
                    } else if (!String.join("", row.fields()).isBlank()) {
                        throw new LoadException(
                                file + ": the session '" + text(row) + "' needs a start and a later end");
                    }
                });
        return sessions;
    }

    /** Reads rows of {@code member,group}. The two columns may also have the names of the category and of the grouping. */
    public static Map<String, String> groups(Path file, String category, String name) {
        ListFile list = new ListFile(file);
        String header = "member,group or " + category + "," + name;
        String member = list.column(header, "member", category);
        String group = list.column(header, "group", name);
        Map<String, String> groups = new HashMap<>();
        Map<String, String> spellings = new HashMap<>();
        list.read(null, List.of(member), List.of(List.of()), row -> {
            String text = Normalizer.normalize(field(row, group), Normalizer.Form.NFC);
            String spelled = spellings.computeIfAbsent(
                    Normalizer.normalize(text, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT), _ -> text);
            String earlier = groups.put(row.members().getFirst(), text);
            if (!spelled.equals(text)) {
                throw new LoadException(file + " has the groups '" + Excerpts.shortened(spelled) + "' and '"
                        + Excerpts.shortened(text) + "'; spell them alike, or more unlike");
            } else if (earlier != null && !earlier.equals(text)) {
                throw new LoadException(file + " has the " + category + " '"
                        + Excerpts.shortened(row.members().getFirst()) + "' in two groups; leave one row of it");
            }
        });
        return groups;
    }

    /** The first of some names that a column has. */
    private String column(String header, String... names) {
        return Stream.of(names)
                .flatMap(name -> columns.stream().filter(column -> ColumnNames.same(column, name)))
                .findFirst()
                .orElseThrow(() ->
                        new LoadException(file + " has no column " + names[0] + "; give it the header " + header));
    }

    void read(@Nullable Cube cube, List<String> members, List<List<String>> times, Consumer<FileRow> action) {
        var _ = load.read(cube, members, times, action);
    }

    /** A row's text in a column, which is empty if there is no such column. */
    static String field(FileRow row, String column) {
        return IntStream.range(0, row.columns().size())
                .filter(i -> ColumnNames.same(row.columns().get(i), column))
                .mapToObj(i -> row.fields().get(i).strip())
                .findFirst()
                .orElse("");
    }

    static String text(FileRow row) {
        return Excerpts.shortened(String.join(",", row.fields()));
    }
}
