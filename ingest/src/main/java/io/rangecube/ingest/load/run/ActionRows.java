package io.rangecube.ingest.load.run;

import io.rangecube.Action;
import io.rangecube.Cube;
import io.rangecube.ingest.FileRow;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.table.Excerpts;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Makes actions of rows of {@code time,member,ratio,becomes}. Either of the last two columns may be blank or, where there is no other, left out. */
public final class ActionRows {
    private static final Pattern RATIO =
            Pattern.compile("(\\d{1,18}(?:\\.\\d{1,18})?)\\s*:\\s*(\\d{1,18}(?:\\.\\d{1,18})?)");

    /** How programs write an empty field. NA and NAN are left out, since they are tickers. */
    private static final Set<String> BLANKS =
            Set.of("NULL", "null", "None", "NaN", "nan", "N/A", "n/a", "#N/A", "-", "\\N");

    private static final Set<String> COLUMNS = Set.of("time", "member", "ratio", "becomes");

    private ActionRows() {}

    public static List<Action> read(Path file, Cube cube) {
        List<Action> actions = new ArrayList<>();
        new ListFile(file).read(cube, List.of("member"), List.of(List.of("time")), row -> actions.add(of(row)));
        return actions;
    }

    private static Action of(FileRow row) {
        Set<String> columns = row.columns().stream()
                .map(name -> name.strip().toLowerCase(Locale.ROOT))
                .collect(Collectors.toSet());
        if (!columns.containsAll(COLUMNS) && !COLUMNS.containsAll(columns)) {
            throw new LoadException("actions have the columns time, member, ratio and becomes, unlike "
                    + Excerpts.shortened(String.join(", ", row.columns())));
        }
        String what = "the action '" + ListFile.text(row) + "'";
        String ratio = field(row, "ratio");
        String becomes = field(row, "becomes");
        Matcher sides = RATIO.matcher(ratio.isEmpty() ? "1:1" : ratio);
        if (row.times().isEmpty() || field(row, "member").isEmpty()) {
            throw new LoadException(what + " needs a time and a member");
        } else if (ratio.isEmpty() && becomes.isEmpty()) {
            throw new LoadException(what + " has nothing in a column ratio or becomes");
        } else if (!sides.matches()) {
            throw new LoadException(
                    what + " needs its ratio as NEW:OLD, such as 10:1 for a split and 1:10 for a reverse one");
        }
        String member = row.members().getFirst();
        try {
            return new Action(
                    row.times().getFirst(),
                    member,
                    new BigDecimal(sides.group(1)),
                    new BigDecimal(sides.group(2)),
                    becomes.isEmpty() ? member : becomes);
        } catch (IllegalArgumentException wrong) {
            throw new LoadException(what + " is wrong: " + wrong.getMessage(), wrong);
        }
    }

    private static String field(FileRow row, String column) {
        String text = ListFile.field(row, column);
        return BLANKS.contains(text) ? "" : text;
    }
}
