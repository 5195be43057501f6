package io.rangecube.cli.query;

import io.rangecube.Cube;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZonedDateTime;
import java.time.zone.ZoneRules;

/** A cube's wall clock. It goes by the rules that the cube stores, which this JDK's for the same zone may differ from. */
public record CubeClock(ZoneRules rules) {
    public static CubeClock of(Cube cube) {
        return new CubeClock(cube.zoneRules());
    }

    public ZonedDateTime at(Instant instant) {
        return instant.atZone(rules.getOffset(instant));
    }

    /** A time that a clock change skips or repeats takes the offset from before the change. */
    Instant instantOf(LocalDateTime local) {
        return local.toInstant(rules.getOffset(local));
    }
}
