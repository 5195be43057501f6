package io.rangecube;

import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.Names;
import java.util.List;

/**
 * An aggregate that queries can ask for. Immutable.
 *
 * <p>A definition is {@code count()}, {@code count(e)},  {@code sum(e)}, {@code avg(e)}, {@code wavg(e,weight)}, {@code min(e)}, {@code
 * max(e)}, {@code first(e)}, {@code last(e)}, {@code xor(e)}, {@code product(e)}, or the sample statistics {@code var(e)}, {@code stddev(e)} and {@code corr(x,y)}. An expression has inputs, numbers,
 * {@code + - *}, parentheses and division by a divisor of a power of ten; a name that is not a plain word goes in double quotes. A
 * measure skips an event in which one of its inputs is missing. {@code first} and {@code last} go by event time, ties
 * by arrival. All are exact but {@code product}, whose relative error is under {@code 1e-14 * (n + sum |ln x|)} for
 * {@code n} factors {@code x}.
 *
 * <p>{@code twavg(e)} is the time-weighted average, for one member of the first category at a time. A value holds until that member's next event that has one
 * and meets the query's conditions on other dimensions and inputs. It may come from before the window or outside its hours, but only the selected time counts, from the
 * first value on. A window with no end ends at the cube's latest event. It makes a cube keep its events.
 *
 * <p>Averages and statistics are rounded half to even to at least 8 decimals. Statistics need two events, and a
 * correlation with a constant has no value.
 *
 * @param name the name that queries use
 * @param definition the aggregate and its expressions
 * @param wide whether its sums get 38 digits, not 18. Sums with more than 6 decimals, and those of statistics, are wide in any case
 */
public record Measure(String name, String definition, boolean wide) {
    /** Checks the name and the syntax of the definition. */
    public Measure {
        name = Names.checked(name);
        definition = definition.strip();
        Definition.parse(definition);
    }

    /** The names of the inputs that the definition uses, in order of appearance. */
    public List<String> inputs() {
        return Definition.parse(definition).inputs();
    }
}
