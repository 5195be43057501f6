package io.rangecube.ingest.load;

import io.rangecube.Input;
import io.rangecube.Schema;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.EventBuilder;
import io.rangecube.ingest.load.SchemaOptions.Field;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;

/** Sets the fields of events from parsed rows, at the decimals that the cube keeps. Not thread-safe. */
final class EventFiller {
    private static final long[] POWERS =
            LongStream.iterate(1, n -> n * 10).limit(19).toArray();
    private static final long[] LIMITS =
            LongStream.of(POWERS).map(power -> Long.MAX_VALUE / power).toArray();

    /** A number that its input cannot hold. */
    static final class Misfit extends RuntimeException {
        final String column;

        Misfit(String column, String reason) {
            super(reason, null, false, false);
            this.column = column;
        }
    }

    private final CubeWriter writer;
    private final List<Input> inputs;
    private final boolean timed;
    private final boolean round;
    private final int[] categories;
    private final int[] ranges;
    private final int[] decimals;
    private final UnaryOperator<String> cure;
    private final int idInput;
    private boolean unresolved;

    /** The cure turns options that would make room into advice on how to apply them. */
    EventFiller(CubeWriter writer, Mapping mapping, boolean round, UnaryOperator<String> cure) {
        Schema schema = writer.schema();
        this.writer = writer;
        this.round = round;
        this.cure = cure;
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

    void fill(EventBuilder<?> event, Rows rows, int row) {
        if (timed) {
            event.at(rows.times[row]);
        }
        int at = row * rows.numberCount;
        for (int input = 0; input < decimals.length; input++, at++) {
            int scale = rows.scales[at];
            if (scale != Rows.MISSING) {
                event.value(input, rescale(input, rows.unscaled[at], scale));
            }
        }
        for (int range : ranges) {
            event.position(range, rows.unscaled[at], rows.scales[at]);
            at++;
        }
        for (int i = 0; i < categories.length; i++) {
            Member member = rows.members[row * rows.memberCount + i];
            if (member.id == Member.UNRESOLVED) {
                event.member(categories[i], member.name);
                unresolved = true;
            } else {
                event.member(categories[i], member.id);
            }
        }
        if ((rows.flags[row] & Rows.VOLUME_ONLY) != 0) {
            event.volumeOnly();
        }
    }

    /** Numbers a row's members once it is in, so that a row that is refused adds no name to the cube. */
    void sent(Rows rows, int row) {
        for (int i = 0; unresolved && i < categories.length; i++) {
            Member member = rows.members[row * rows.memberCount + i];
            member.id = writer.memberId(categories[i], member.name);
        }
        unresolved = false;
    }

    /** Sets the fields by which a cancel finds its event. */
    Appender fillId(Appender cancel, Rows rows, int row) {
        int at = row * rows.numberCount + idInput;
        cancel.value(idInput, rescale(idInput, rows.unscaled[at], rows.scales[at]));
        return (categories.length == 0
                        ? cancel
                        : cancel.member(categories[0], rows.members[row * rows.memberCount].name))
                .byId();
    }

    private long rescale(int input, long unscaled, int scale) {
        int shift = decimals[input] - scale;
        if (shift >= 0 && unscaled <= LIMITS[shift] && unscaled >= -LIMITS[shift]) {
            return unscaled * POWERS[shift];
        }
        BigDecimal number = BigDecimal.valueOf(unscaled, scale);
        if (shift < 0 && round) {
            return number.setScale(decimals[input], RoundingMode.HALF_EVEN)
                    .unscaledValue()
                    .longValueExact();
        }
        String name = inputs.get(input).name();
        throw new Misfit(
                name,
                "'" + number.toPlainString()
                        + (shift < 0
                                ? "' has more decimals than the " + decimals[input] + " kept: "
                                        + cure.apply("--decimals " + name + "=" + scale) + ", or add --round"
                                : "' has more than 18 digits with the " + decimals[input]
                                        + " decimals of its column: keep fewer, with --decimals " + name
                                        + "=N --round"));
    }
}
