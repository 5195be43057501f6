package io.rangecube.index.schema;

import io.rangecube.Schema;
import java.util.List;
import java.util.stream.Stream;

/** Finds the measures of {@link Schema.Builder#quotes}. The schema alone tells, whoever made it. */
public final class Quotes {
    private static final List<String> LASTS = List.of("bid", "ask", "mid");
    private static final String SPREAD = "spread";

    private Quotes() {}

    /** The readouts of the bid, the ask, the mid and the spread, or none unless the schema has all four. */
    public static List<Readout> of(CompiledSchema compiled) {
        Schema schema = compiled.schema();
        boolean all = Ohlc.find(schema, SPREAD, Definition.Function.TWAVG).isPresent()
                && LASTS.stream()
                        .allMatch(name -> Ohlc.find(schema, name, Definition.Function.LAST)
                                .isPresent());
        return Stream.concat(LASTS.stream(), Stream.of(SPREAD))
                .filter(_ -> all)
                .map(name -> compiled.measures().readouts().get(schema.measure(name)))
                .toList();
    }
}
