package io.rangecube.ingest.load.run;

import io.rangecube.Input;
import io.rangecube.Schema;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.EventBuilder;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.option.SchemaOptions.Field;
import io.rangecube.ingest.load.row.ParsedMember;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.schema.Cures;
import io.rangecube.ingest.load.table.Excerpts;
import io.rangecube.ingest.load.value.DecimalRoom;
import io.rangecube.ingest.load.value.NullMarkers;
import io.rangecube.ingest.load.value.NumberParser;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.stream.LongStream;

/** Sets the fields of events from parsed rows, at the decimals that the cube keeps. Not thread-safe. */
final class EventFiller {
    private static final long[] POWERS =
            LongStream.iterate(1, n -> n * 10).limit(19).toArray();

    /** A number that its input cannot hold. */
    static final class Misfit extends RuntimeException {
        final String column;

        /** Whether more decimals would hold it, which the message leaves to its reader to offer. */
        final boolean needsDecimals;

        Misfit(String column, String reason, boolean needsDecimals) {
            super(reason, null, false, false);
            this.column = column;
            this.needsDecimals = needsDecimals;
        }
    }

    private final CubeWriter writer;
    private final List<Input> inputs;
    private final boolean timed;
    private final boolean[] rounded;
    private final int[] categories;
    private final int[] ranges;
    private final int[] decimals;

    private final int idInput;
    private boolean unresolved;

    EventFiller(CubeWriter writer, ColumnMapping mapping, FileOptions options) {
        Schema schema = writer.schema();
        this.writer = writer;
        rounded = new boolean[schema.inputs().size()];
        for (int i = 0; i < rounded.length; i++) {
            rounded[i] = mapping.rounds(i, options);
        }
        inputs = schema.inputs();
        timed = schema.time().isPresent();
        idInput = CompiledSchema.idInput(schema);
        categories = indexes(schema, mapping.categories());
        ranges = indexes(schema, mapping.ranges());
        decimals = inputs.stream().mapToInt(Input::decimals).toArray();
    }

    private static int[] indexes(Schema schema, List<Field> fields) {
        return fields.stream()
                .mapToInt(field -> schema.dimension(field.dimension().name()))
                .toArray();
    }

    void fill(EventBuilder<?> event, ParsedRows rows, int row) {
        if (timed) {
            event.at(rows.times[row]);
        }
        int at = row * rows.numberCount;
        for (int input = 0; input < decimals.length; input++, at++) {
            if (rows.scales[at] != ParsedRows.MISSING) {
                event.value(input, rescale(input, rows, at));
            }
        }
        for (int range : ranges) {
            event.position(range, rows.unscaled[at], rows.scales[at]);
            at++;
        }
        for (int i = 0; i < categories.length; i++) {
            ParsedMember member = rows.members[row * rows.memberCount + i];
            if (member.id == ParsedMember.UNRESOLVED) {
                event.member(categories[i], member.name);
                unresolved = true;
            } else {
                event.member(categories[i], member.id);
            }
        }
        if ((rows.flags[row] & ParsedRows.VOLUME_ONLY) != 0) {
            event.volumeOnly();
        }
    }

    /** Numbers a row's members once it is in, so that a row that is refused adds no name to the cube.  */
    void sent(ParsedRows rows, int row) {
        for (int i = 0; unresolved && i < categories.length; i++) {
            ParsedMember member = rows.members[row * rows.memberCount + i];
            member.id = writer.memberId(categories[i], member.name);
        }
        unresolved = false;
    }

    /** Sets the fields by which a cancel finds its event. */
    Appender fillId(Appender cancel, ParsedRows rows, int row) {
        int at = row * rows.numberCount + idInput;
        cancel.value(idInput, rescale(idInput, rows, at));
        if (rows.times[row] != ParsedRows.NO_TIME) {
            cancel.at(rows.times[row]);
        }
        for (int i = 0; i < categories.length; i++) {
            String name = rows.members[row * rows.memberCount + i].name;
            if (i == 0 || !name.isEmpty()) {
                cancel.member(categories[i], name);
            }
        }
        return cancel.byId();
    }

    /** The longs that {@link #record} writes. */
    int recordLongs() {
        return 1 + decimals.length + 2 * ranges.length + categories.length;
    }

    /** Keeps all but the time of a row that was sent. */
    void record(ParsedRows rows, int row, long[] record, int from) {
        int to = from;
        int at = row * rows.numberCount;
        record[to++] = rows.flags[row];
        for (int input = 0; input < decimals.length; input++, at++) {
            record[to++] = rows.scales[at] == ParsedRows.MISSING ? Formula.MISSING : rescale(input, rows, at);
        }
        for (int i = 0; i < ranges.length; i++, at++) {
            record[to++] = rows.unscaled[at];
            record[to++] = rows.scales[at];
        }
        for (int i = 0; i < categories.length; i++) {
            record[to++] = rows.members[row * rows.memberCount + i].id;
        }
    }

    void fill(EventBuilder<?> event, long time, long[] record, int from) {
        if (timed) {
            event.at(time);
        }
        if ((record[from] & ParsedRows.VOLUME_ONLY) != 0) {
            event.volumeOnly();
        }
        int at = from + 1;
        for (int input = 0; input < decimals.length; input++, at++) {
            if (record[at] != Formula.MISSING) {
                event.value(input, record[at]);
            }
        }
        for (int range : ranges) {
            event.position(range, record[at], (int) record[at + 1]);
            at += 2;
        }
        for (int category : categories) {
            event.member(category, (int) record[at++]);
        }
    }

    private long rescale(int input, ParsedRows rows, int at) {
        long unscaled = rows.unscaled[at];
        int shift = decimals[input] - rows.scales[at];
        if (shift >= 0 && unscaled <= DecimalRoom.largestWith(shift) && unscaled >= -DecimalRoom.largestWith(shift)) {
            return unscaled * POWERS[shift];
        }
        return round(input, rows.number(at));
    }

    private long round(int input, BigDecimal number) {
        int kept = decimals[input];
        int room = DecimalRoom.of(number);
        if (room >= kept && rounded[input]) {
            return number.setScale(kept, RoundingMode.HALF_EVEN).unscaledValue().longValueExact();
        }
        String name = inputs.get(input).name();
        String text = number.toPlainString();
        String reason = room >= kept
                ? "has more decimals than the " + kept + " kept"
                : NullMarkers.isLimit(number)
                        ? NullMarkers.advice(text)
                        : "has more than the limit of " + NumberParser.MAX_DIGITS + " digits with the " + kept
                                + " decimals of its column: load such rows into another cube, with "
                                + Cures.decimals(name, room);
        throw new Misfit(name, "'" + Excerpts.shortened(text) + "' " + reason, room >= kept);
    }
}
