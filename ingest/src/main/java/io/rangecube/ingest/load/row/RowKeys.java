package io.rangecube.ingest.load.row;

import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.TimeFormat;
import io.rangecube.ingest.load.value.TimeParser;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/** Reads the keys of {@code --unique} and {@code --order-by}, each as two longs. Not thread-safe. */
public final class RowKeys {
    public static final int LONGS = 4;
    public static final int UNIQUE = 0;
    public static final int ORDER = 2;

    /** An order key counts billionths in 128 bits, which holds any time and any id of up to 29 digits. */
    private static final int ORDER_DECIMALS = 9;

    private static final Pattern MAY_BE_TIME = Pattern.compile(".[:/]|\\d-");

    private final Column[] unique;
    private final @Nullable NumberField[] uniqueNumbers;
    private final @Nullable NumberField order;
    private final TimeParser orderTimes;
    private final MessageDigest digest = DigestUtils.getSha256Digest();

    RowKeys(ColumnBinding binding, Conventions conventions) {
        FileOptions options = binding.options;
        unique = binding.columns(options.unique);
        List<Integer> numbers = Arrays.stream(binding.columns(binding.mapping.numberColumns()))
                .map(column -> column.index)
                .toList();
        uniqueNumbers = Arrays.stream(unique)
                .map(column -> column.index >= 0 && numbers.contains(column.index)
                        ? new NumberField(column, binding, conventions)
                        : null)
                .toArray(NumberField[]::new);
        order = options.orderBy == null ? null : new NumberField(binding.column(options.orderBy), binding, conventions);
        LocalDate date = Objects.requireNonNullElse(options.date, LocalDate.EPOCH);
        orderTimes = new TimeParser(new TimeFormat.Detected(), date, ZoneOffset.UTC, conventions);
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
        String text = field.column.string(fields);
        try {
            if (MAY_BE_TIME.matcher(text).find()) {
                return BigInteger.valueOf(orderTimes.parse(text.toCharArray(), 0, text.length()));
            }
            if (field.read(fields)) {
                BigDecimal key = field.number.value().setScale(ORDER_DECIMALS, RoundingMode.FLOOR);
                if (key.unscaledValue().bitLength() < 2 * Long.SIZE) {
                    return key.unscaledValue();
                }
            }
        } catch (BadValue | BadField bad) {
            // The one message below serves for either kind.
        }
        String reason = "is neither a number of up to 29 digits nor a time, which --order-by needs in every row";
        throw new BadField(field.column, fields, BadValue.doubtful(reason));
    }
}
