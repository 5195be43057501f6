package io.rangecube.index.query;

import io.rangecube.TimeStep;
import java.math.BigDecimal;
import java.util.Map;

/** One level of a query's groups, as it was asked for. */
sealed interface Grouping {
    record ByMember(int category) implements Grouping {}

    /** Each group has so many steps. */
    record ByRange(int range, long steps) implements Grouping {}

    record ByTime(TimeStep step) implements Grouping {}

    record ByInput(int input, BigDecimal step) implements Grouping {}

    record ByTimeOfDay(TimeStep step) implements Grouping {}

    record BySession() implements Grouping {}

    /** Groups of the first category's members. */
    record ByGroup(Map<String, String> groupsByMember) implements Grouping {}

    record ByAmount(Amount amount) implements Grouping {}
}
