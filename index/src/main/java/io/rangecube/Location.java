package io.rangecube;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;

/**
 * A cell. Of several that hold an extreme it is the earliest, and then the lowest in each dimension in turn. Immutable. Only this library makes one, and later releases may add fields.
 *
 * @param time the start of its bucket, if the cube has time
 * @param members its member of each category, by the category's name
 * @param numbers its step of each range, by the range's name
 */
public record Location(Optional<Instant> time, Map<String, String> members, Map<String, BigDecimal> numbers) {}
