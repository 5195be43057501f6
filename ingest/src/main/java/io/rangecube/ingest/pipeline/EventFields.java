package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.Input;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Decimals;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.Overflow;
import io.rangecube.index.schema.RangeAxis;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.Utf8Name;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.ingest.EventBuilder;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Checks an event's fields as they are set, and collects them in a row of {@link Events}. Whatever passes here and is
 * paid for from the {@link OverflowBudget} can be applied, so the writer's thread has no value to refuse.
 *
 * <p>Setting the time, the source or the event's first field a second time shows that the event before was left half built. The
 * row then starts afresh. Fields of the new event that were set before that moment cannot be told from leftovers, so the event is
 * sent only if it sets all of those again.
 */
abstract class EventFields<B extends EventBuilder<B>> implements EventBuilder<B> {
    static final long UNSET = -1;

    /** Up to here a double tells whole numbers apart with room to spare for the rounding of one multiplication. */
    private static final double MAX_EXACT_DOUBLE = 0x1p50;

    /** The row, and after it the two longs of {@link Ring#sourceIndex}. */
    final long[] row;

    final RowNames rowNames;

    private final long[] blank;
    private final Utf8Name names = new Utf8Name();
    private final CompiledSchema schema;
    private final MemberNumbers[] numbers;
    private final Progress progress;
    private final int firstInput;

    /** The formulas whose results are kept as they are, and so must each fit in a long; and a measure of each. */
    private final Formula[] unsummed;

    private final String[] unsummedMeasures;

    /** Not blank where an abandoned event had set a field, and with all its flags. */
    private final long[] abandoned;

    private boolean anyAbandoned;

    /** The first dimension or input that the event has set, or {@link Events#FLAGS} before that. */
    private int firstField = Events.FLAGS;

    /** Whether the row is a whole event that found no room, and so is not half built if the next replaces it. */
    private boolean parked;

    // The latest bucket, which the next event is probably in too.
    private long bucketStart;
    private long bucketEnd;
    private long bucket;

    EventFields(LiveWriter writer) {
        schema = writer.schema;
        numbers = writer.memberNumbers;
        progress = writer.progress;
        firstInput = Events.firstInput(schema);
        blank = Ring.newSlot(schema);
        Arrays.fill(blank, Events.FIRST_COORDINATE, firstInput, UNSET);
        Arrays.fill(blank, firstInput, Events.rowLongs(schema), Formula.MISSING);
        row = blank.clone();
        abandoned = blank.clone();
        rowNames = new RowNames(schema, writer.dictionaries, row);
        Map<Formula, String> measures = new LinkedHashMap<>();
        for (Selector selector : schema.measures().selectors()) {
            measures.put(selector.formula(), selector.measure());
        }
        for (Term term : schema.measures().terms()) {
            if (term.kind() != Term.Kind.SUM) {
                measures.put(term.formula(), term.measure());
            }
        }
        measures.keySet().removeIf(Formula::isPlainInput);
        unsummed = measures.keySet().toArray(Formula[]::new);
        unsummedMeasures = measures.values().toArray(String[]::new);
    }

    abstract B self();

    boolean isCorrecting() {
        return false;
    }

    private void set(int field, long value) {
        requireOnce(row[field] != blank[field] && (field == firstField || field == Events.FIRST_COORDINATE));
        row[field] = value;
        if (firstField == Events.FLAGS) {
            firstField = field;
        }
    }

    final void setFlag(long flag) {
        requireOnce((row[Events.FLAGS] & flag) != 0);
        row[Events.FLAGS] |= flag;
    }

    /** Comes before a field is set. */
    final void requireOnce(boolean isSet) {
        if (isSet) {
            startAfresh();
        }
        parked = false;
    }

    private void startAfresh() {
        if (parked) {
            clearRow();
            return;
        }
        long flags = abandoned[Events.FLAGS] | row[Events.FLAGS] | (isCorrecting() ? Ring.CORRECTS : 0);
        for (int i = 0; i < row.length; i++) {
            abandoned[i] = row[i] == blank[i] ? abandoned[i] : row[i];
        }
        abandoned[Events.FLAGS] = flags;
        anyAbandoned = true;
        firstField = Events.FLAGS;
        System.arraycopy(blank, 0, row, 0, row.length);
    }

    /** Keeps a whole event for another try. */
    final void park() {
        parked = true;
    }

    /** Refuses an event that may be mixed up with an abandoned one. */
    final void checkOneEvent() {
        if (!anyAbandoned) {
            return;
        }
        boolean mixed = (abandoned[Events.FLAGS] & ~row[Events.FLAGS]) != 0;
        for (int i = Events.FIRST_COORDINATE; i <= Events.rowLongs(schema); i++) {
            boolean isNumber = i >= Events.numberField(schema, 0) && i < Events.rowLongs(schema);
            mixed |= !isNumber && abandoned[i] != blank[i] && row[i] == blank[i];
        }
        if (mixed) {
            throw refuse(
                    "the time, the source or the first field was set twice, so an event or a correction was left half built, and this one"
                            + " may be mixed up with it; call clear() when you give one up");
        }
    }

    @Override
    public final B at(long epochNanos) {
        if (epochNanos < bucketStart || epochNanos >= bucketEnd) {
            enterBucket(epochNanos);
        }
        set(Events.FIRST_COORDINATE + CompiledSchema.TIME, bucket);
        row[Events.TIME] = epochNanos;
        return self();
    }

    private void enterBucket(long epochNanos) {
        TimeAxis time = schema.time();
        if (epochNanos < TimeAxis.MIN || epochNanos >= TimeAxis.END) {
            throw refuse("the time " + TimeAxis.instant(epochNanos) + " is outside the years 1680 to 2259");
        }
        bucket = time.coordinate(epochNanos);
        bucketStart = Math.max(TimeAxis.MIN, time.buckets().floor(epochNanos));
        bucketEnd = Math.min(TimeAxis.END, time.buckets().next(epochNanos));
    }

    @Override
    public final B member(int category, CharSequence name) {
        schema.requireCategory(category);
        int id = rowNames.edition(category).find(name);
        if (id == Members.UNKNOWN) {
            String objection = Members.objection(name);
            if (!objection.isEmpty()) {
                throw refuse("a member of " + schema.name(category) + " " + objection);
            }
            id = rowNames.standIn(category, name);
        }
        set(Events.FIRST_COORDINATE + category, id);
        return self();
    }

    @Override
    public final B member(int category, byte[] utf8, int offset, int length) {
        return decoded(category, names.of(utf8, offset, length));
    }

    @Override
    public final B member(int category, ByteBuffer utf8, int index, int length) {
        return decoded(category, names.of(utf8, index, length));
    }

    private B decoded(int category, @Nullable CharSequence name) {
        schema.requireCategory(category);
        if (name == null) {
            throw refuse("the bytes of a member of " + schema.name(category) + " are not UTF-8");
        }
        return member(category, name);
    }

    @Override
    public final B member(int category, int memberId) {
        schema.requireCategory(category);
        Members _ = rowNames.edition(category);
        int id = numbers[category].idOf(memberId);
        if (id == Members.UNKNOWN) {
            throw refuse(schema.name(category) + " has no member number " + memberId
                    + ", or a trim has let it lapse; get one from memberId");
        }
        set(Events.FIRST_COORDINATE + category, id);
        return self();
    }

    @Override
    public final B position(int range, long unscaled, int decimals) {
        RangeAxis axis = schema.range(range);
        long coordinate = axis.floor(unscaled, decimals);
        if (coordinate < 0 || coordinate >= axis.extent()) {
            throw refuse(schema.name(range) + " "
                    + BigDecimal.valueOf(unscaled, decimals).toPlainString()
                    + " is outside the cube's range " + axis.range().min().toPlainString() + ".."
                    + axis.range().max().toPlainString());
        }
        set(Events.FIRST_COORDINATE + range, coordinate);
        if (schema.keepsEvents()) {
            keepNumber(
                    Events.numberField(schema, range), unscaled, decimals, axis.isEdge(unscaled, decimals, coordinate));
        }
        return self();
    }

    /** Keeps a number in its shortest form, so that a cancel may write it in any. The edge of a step takes no room. */
    private void keepNumber(int field, long unscaled, int decimals, boolean isEdge) {
        row[field] = isEdge ? Formula.MISSING : unscaled;
        row[field + 1] = isEdge ? Formula.MISSING : decimals;
        for (; row[field + 1] > 0 && row[field] % 10 == 0; row[field + 1]--) {
            row[field] /= 10;
        }
    }

    @Override
    public final B value(int input, long unscaled) {
        if (input < 0 || input >= schema.inputCount() || unscaled == Formula.MISSING) {
            throw tooLarge(input(input), unscaled);
        }
        set(firstInput + input, unscaled);
        return self();
    }

    @Override
    public final B decimal(int input, double value) {
        double unit = (double) Decimals.powerOfTen(input(input).decimals());
        double unscaled = Math.rint(value * unit);
        if (Math.abs(unscaled) < MAX_EXACT_DOUBLE && unscaled / unit == value) {
            return value(input, (long) unscaled);
        }
        if (!Double.isFinite(value)) {
            throw refuse(input(input).name() + " must be a finite number, not " + value);
        }
        return decimal(input, BigDecimal.valueOf(value));
    }

    @Override
    public final B decimal(int input, BigDecimal value) {
        Input declared = input(input);
        BigDecimal stripped = value.stripTrailingZeros();
        if (stripped.scale() > declared.decimals()) {
            throw refuse(declared.name() + " keeps " + declared.decimals() + " decimals, and " + value + " has more");
        }
        try {
            return value(input, stripped.scaleByPowerOfTen(declared.decimals()).longValueExact());
        } catch (ArithmeticException overflow) {
            throw tooLarge(declared, value);
        }
    }

    private Input input(int input) {
        if (input < 0 || input >= schema.inputCount()) {
            throw new IllegalArgumentException("the cube has " + schema.inputCount() + " inputs, and none is " + input);
        }
        return schema.schema().inputs().get(input);
    }

    private CubeException tooLarge(Input input, Object value) {
        return refuse(input.name() + " " + value + " is too large: with " + input.decimals() + " decimals the limit is "
                + BigDecimal.valueOf(Long.MAX_VALUE, input.decimals()).toPlainString());
    }

    @Override
    public final B volumeOnly() {
        setFlag(Events.VOLUME_ONLY);
        return self();
    }

    @Override
    public B clear() {
        clearRow();
        return self();
    }

    /** Checks that the fields name an event by its id. */
    final void checkId() {
        int category = schema.firstCategory();
        if (row[firstInput + schema.idInput()] == Formula.MISSING) {
            throw refuse("the cancel has no " + input(schema.idInput()).name());
        } else if (category >= 0 && row[Events.FIRST_COORDINATE + category] == UNSET) {
            throw refuse("the cancel has no " + schema.name(category));
        }
    }

    final void clearRow() {
        System.arraycopy(blank, 0, row, 0, row.length);
        parked = false;
        firstField = Events.FLAGS;
        if (anyAbandoned) {
            anyAbandoned = false;
            System.arraycopy(blank, 0, abandoned, 0, row.length);
        }
    }

    /** Checks what no single field shows. */
    final void checkWhole() {
        checkOneEvent();
        for (int i = Events.FIRST_COORDINATE; i < firstInput; i++) {
            if (row[i] == UNSET) {
                throw refuse("the event has no " + schema.name(i - Events.FIRST_COORDINATE)
                        + "; every dimension must be set");
            }
        }
        for (int i = 0; i < unsummed.length; i++) {
            if (unsummed[i].magnitude(row, firstInput) > Term.NARROW_LIMIT) {
                throw refuse(new Overflow(
                        Overflow.Kind.EVENT,
                        "the event's value for " + unsummedMeasures[i] + " would overflow 18 digits"));
            }
        }
    }

    /** Drops the event. */
    final CubeException refuse(String cause) {
        return drop(Failures.refused(cause));
    }

    final CubeException refuse(Overflow cause) {
        return drop(Failures.refused(cause));
    }

    private CubeException drop(CubeException refusal) {
        clear();
        progress.countRefusal();
        return refusal;
    }
}
