package io.rangecube.ingest.load.row;

import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.TimeFormat;
import io.rangecube.ingest.load.value.TimeParser;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads the keys of {@code --unique} and {@code --order-by}, each as two longs. Not thread-safe. */
public final class RowKeys {
    public static final int LONGS = 4;
    public static final int UNIQUE = 0;
    public static final int ORDER = 2;

    /** An order key counts billionths in 128 bits, which holds any time and any id of up to 29 digits. */
    private static final int ORDER_DECIMALS = 9;

    private final Column[] unique;
    private final @Nullable NumberField[] uniqueNumbers;
    private final @Nullable NumberField order;
    private final TimeParser orderTimes;
    private final MessageDigest digest;

    RowKeys(ColumnBinding binding, Conventions conventions) {
        FileOptions options = binding.options;
        unique = binding.columns(options.unique);
        Column[] numbers = binding.columns(binding.mapping.numberColumns());
        uniqueNumbers = new NumberField[unique.length];
        for (int i = 0; i < unique.length; i++) {
            Column column = unique[i];
            uniqueNumbers[i] =
                    column.index >= 0 && Arrays.stream(numbers).anyMatch(number -> number.index == column.index)
                            ? new NumberField(column, binding, conventions)
                            : null;
        }
        order = options.orderBy == null ? null : new NumberField(binding.column(options.orderBy), binding, conventions);
        orderTimes = new TimeParser(
                new TimeFormat.Detected(),
                Objects.requireNonNullElse(options.date, LocalDate.EPOCH),
                ZoneOffset.UTC,
                conventions);
        try {
            digest = MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    boolean exist() {
        return unique.length > 0 || order != null;
    }

    void read(Fields fields, long[] keys, int at) {
        if (unique.length > 0) {
            readDigest(fields, keys, at + UNIQUE);
        }
        if (order != null) {
            BigInteger key = orderKey(order, fields);
            keys[at + ORDER] = key.shiftRight(Long.SIZE).longValue();
            // With its top bit flipped, the low half sorts as a signed number.
            keys[at + ORDER + 1] = key.longValue() ^ Long.MIN_VALUE;
        }
    }

    /** A row in which all of the columns are empty has no identity, which is a digest of zero. */
    private void readDigest(Fields fields, long[] keys, int at) {
        boolean empty = true;
        for (int i = 0; i < unique.length; i++) {
            NumberField number = uniqueNumbers[i];
            String text = number == null
                    ? unique[i].string(fields)
                    : number.read(fields) ? number.number.value().toString() : "";
            empty &= text.isEmpty();
            digest.update((text.length() + ":" + text).getBytes(StandardCharsets.UTF_8));
        }
        ByteBuffer bytes = ByteBuffer.wrap(digest.digest());
        keys[at] = empty ? 0 : bytes.getLong();
        keys[at + 1] = empty ? 0 : bytes.getLong() | 1;
    }

    private BigInteger orderKey(NumberField field, Fields fields) {
        Column column = field.column;
        char[] text = column.text(fields);
        boolean mayBeTime = false;
        for (int i = column.start(fields) + 1; i < column.end(fields); i++) {
            mayBeTime |= text[i] == ':' || text[i] == '/' || (text[i] == '-' && Character.isDigit(text[i - 1]));
        }
        try {
            if (mayBeTime) {
                return BigInteger.valueOf(orderTimes.parse(text, column.start(fields), column.end(fields)));
            }
            if (field.read(fields)) {
                BigInteger key = field.number
                        .value()
                        .setScale(ORDER_DECIMALS, RoundingMode.FLOOR)
                        .unscaledValue();
                if (key.bitLength() < 2 * Long.SIZE) {
                    return key;
                }
            }
        } catch (BadValue | BadField bad) {
            throw noOrder(column, fields);
        }
        throw noOrder(column, fields);
    }

    private static BadField noOrder(Column column, Fields fields) {
        return new BadField(
                column,
                fields,
                BadValue.doubtful(
                        "is neither a number of up to 29 digits nor a time, which --order-by needs in every row"));
    }
}
