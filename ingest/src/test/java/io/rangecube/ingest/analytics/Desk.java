package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Cursor;
import io.rangecube.IndexPlan;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.EventBuilder;
import io.rangecube.ingest.WriterOptions;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.assertj.core.api.AbstractThrowableAssert;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/**
 * A cube of trades with its writer and a reader, spoken to in text. A trade is {@code "09:30:05 SPY P 167.41 100"}: a
 * time on 3 March 2025 or a date and time with an offset, symbol, venue, price and size. Closing verifies the cube.
 */
final class Desk implements AutoCloseable {
    static final String NO_VALUE = "-";
    static final ZoneId NEW_YORK = ZoneId.of("America/New_York");
    static final String EVERYTHING = "trades volume notional vwap open high low close";
    static final WriterOptions OPTIONS = WriterOptions.defaults().withRingSize(1 << 14);

    private static final LocalDate TODAY = LocalDate.of(2025, 3, 3);

    final Path path;
    final Schema schema;
    final CubeWriter writer;
    final Appender appender;
    private final Cube cube;

    Desk(Path path) {
        this(path, schema(NEW_YORK, 2, 0).build());
    }

    Desk(Path path, Schema schema) {
        this(path, CubeWriter.create(path, schema, IndexPlan.of(schema), OPTIONS));
    }

    Desk(Path path, CubeWriter writer) {
        this.path = path;
        this.writer = writer;
        schema = writer.schema();
        appender = writer.appender();
        cube = Cube.open(path);
    }

    /** Bars by second, symbol and venue. A range named {@code level} may be added, and then takes the price. */
    static Schema.Builder schema(ZoneId zone, int priceDecimals, int sizeDecimals) {
        return Schema.builder()
                .time(Duration.ofSeconds(1), zone)
                .category("symbol")
                .category("venue")
                .decimal("price", priceDecimals)
                .decimal("size", sizeDecimals)
                .ohlcv("price", "size");
    }

    static String text(Row row, int measure) {
        return row.has(measure) ? row.asDecimal(measure).stripTrailingZeros().toPlainString() : NO_VALUE;
    }

    static AbstractThrowableAssert<?, ?> assertRefused(ThrowingCallable change) {
        return assertThat(assertThatExceptionOfType(CubeException.class)
                .isThrownBy(change)
                .matches(failure -> failure.reason() == CubeException.Reason.REFUSED, "is a refusal")
                .actual());
    }

    Instant at(String time) {
        return time.contains("T")
                ? OffsetDateTime.parse(time).toInstant()
                : TODAY.atTime(LocalTime.parse(time)).atZone(zone()).toInstant();
    }

    long nanos(String time) {
        return WallClock.nanos(at(time));
    }

    private ZoneId zone() {
        return schema.time().orElseThrow().zone();
    }

    /** Sets a trade's fields. */
    <B extends EventBuilder<B>> B set(B event, String trade) {
        String[] fields = trade.split(" ", -1);
        BigDecimal price = new BigDecimal(fields[3]);
        event.at(nanos(fields[0])).member(1, fields[1]).member(2, fields[2]);
        if (schema.dimensions().size() > 3) {
            event.position(3, price.unscaledValue().longValueExact(), price.scale());
        }
        return event.decimal(0, price).decimal(1, new BigDecimal(fields[4]));
    }

    Appender set(String trade) {
        return set(appender, trade);
    }

    Desk trade(String... trades) {
        for (String trade : trades) {
            set(trade).append();
        }
        return this;
    }

    /** Appends a trade on venue P without parsing anything; the numbers are unscaled. */
    void trade(long nanos, String symbol, long price, long size) {
        appender.at(nanos)
                .member(1, symbol)
                .member(2, "P")
                .value(0, price)
                .value(1, size)
                .append();
    }

    /** The reader, which sees every trade so far. */
    Cube cube() {
        writer.flush();
        return cube;
    }

    /** The one row of a query without groups. */
    String value(String measures, UnaryOperator<QueryBuilder> query) {
        return values(
                query.apply(cube().query(measures.split(" ", -1))).prepare().run(), measures);
    }

    String value(String measures) {
        return value(measures, query -> query);
    }

    /** The rows of a query, each after its keys. */
    List<String> rows(String measures, UnaryOperator<QueryBuilder> query, Function<Cursor, Object> keys) {
        List<String> rows = new ArrayList<>();
        try (Cursor cursor =
                query.apply(cube().query(measures.split(" ", -1))).prepare().cursor()) {
            while (cursor.next()) {
                rows.add(keys.apply(cursor) + " " + values(cursor, measures));
            }
        }
        return rows;
    }

    /** Every measure of every cell, and of each of the default roll-ups. */
    List<String> contents() {
        List<String> rows = new ArrayList<>(rows(
                EVERYTHING,
                query -> query.by("time").by("symbol").by("venue"),
                row -> start(row) + " " + row.member(1) + " " + row.member(2)));
        rows.addAll(rows(EVERYTHING, query -> query.by("symbol").fill(), row -> row.member(0)));
        rows.add(value(EVERYTHING));
        rows.add(cube.members("symbol") + " " + cube.info().start() + " "
                + cube.info().end() + " " + cube.info().rows());
        return rows;
    }

    /** The start of a row's time group, with its date and offset. */
    OffsetDateTime start(Cursor row) {
        return WallClock.instant(row.time()).atZone(zone()).toOffsetDateTime();
    }

    /** The start of a row's time group on the wall clock. */
    LocalTime clock(Cursor row) {
        return start(row).toLocalTime();
    }

    private static String values(Row row, String measures) {
        return IntStream.range(0, measures.split(" ", -1).length)
                .mapToObj(m -> text(row, m))
                .collect(Collectors.joining(" "));
    }

    @Override
    public void close() {
        try (cube;
                writer) {
            assertThat(cube().verify()).isEmpty();
        }
    }
}
