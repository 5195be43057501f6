package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.index.fixture.Questioner;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.EventBuilder;
import io.rangecube.ingest.WriterOptions;
import java.math.BigDecimal;
import java.nio.file.Path;
import org.assertj.core.api.AbstractThrowableAssert;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** A cube of trades with its writer and a reader, spoken to in text. Closing verifies the cube. */
final class Desk extends Questioner implements AutoCloseable {

    static final WriterOptions OPTIONS = WriterOptions.defaults().withRingSize(1 << 14);

    final Path path;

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
        super(writer.schema());
        this.path = path;
        this.writer = writer;

        appender = writer.appender();
        cube = Cube.open(path);
    }

    static AbstractThrowableAssert<?, ?> assertRefused(ThrowingCallable change) {
        return assertThat(assertThatExceptionOfType(CubeException.class)
                .isThrownBy(change)
                .matches(failure -> failure.reason() == CubeException.Reason.REFUSED, "is a refusal")
                .actual());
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

    @Override
    public Cube cube() {
        writer.flush();
        return cube;
    }

    @Override
    public void close() {
        try (cube;
                writer) {
            assertThat(cube().verify()).isEmpty();
        }
    }
}
