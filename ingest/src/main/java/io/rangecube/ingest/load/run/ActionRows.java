package io.rangecube.ingest.load.run;

import io.rangecube.Action;
import io.rangecube.ingest.FileRow;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.table.Excerpts;
import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Makes actions of rows of {@code time,member,ratio,becomes}. Either of the last two columns may be blank or left out. */
public final class ActionRows {
    private static final Pattern RATIO =
            Pattern.compile("(\\d{1,18}(?:\\.\\d{1,18})?)\\s*:\\s*(\\d{1,18}(?:\\.\\d{1,18})?)");

    private ActionRows() {}

    public static Action of(FileRow row) {
        String what = "the action '" + Excerpts.shortened(String.join(",", row.fields())) + "'";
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
        return IntStream.range(0, row.columns().size())
                .filter(i -> row.columns().get(i).strip().equalsIgnoreCase(column))
                .mapToObj(i -> row.fields().get(i).strip())
                .findFirst()
                .orElse("");
    }
}
