package io.rangecube.ingest.load.value;

import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.TextStyle;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TimeZone;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the name of a zone after a time. A region such as US/Eastern stands for itself. An abbreviation such as CST has
 * several meanings, so it is read only as a name of the file's zone. Not thread-safe.
 */
final class ZoneNames {
    private static final Pattern ABBREVIATION = Pattern.compile("[A-Z]{2,5}");

    private final ZoneId fileZone;

    /** It holds only the names of real zones, so it stays small. */
    private final Map<String, WallClock> known = new HashMap<>();

    ZoneNames(ZoneId fileZone) {
        this.fileZone = fileZone;
    }

    /** Returns null for text that names no zone. */
    @Nullable
    WallClock clockOf(String text) {
        WallClock clock = known.get(text);
        ZoneId zone = clock == null
                ? zoneOf(text.matches("\\[.*]|\\(.*\\)") ? text.substring(1, text.length() - 1) : text)
                : null;
        if (zone != null) {
            clock = new WallClock(zone);
            known.put(text, clock);
        }
        return clock;
    }

    private @Nullable ZoneId zoneOf(String name) {
        if (!ABBREVIATION.matcher(name).matches()) {
            return ZoneId.getAvailableZoneIds().contains(name) ? ZoneId.of(name) : null;
        }
        TimeZone zone = TimeZone.getTimeZone(fileZone);
        for (boolean summer : new boolean[] {false, true}) {
            if (zone.getDisplayName(summer, TimeZone.SHORT, Locale.US).equals(name)) {
                return ZoneOffset.ofTotalSeconds((zone.getRawOffset() + (summer ? zone.getDSTSavings() : 0)) / 1000);
            }
        }
        if (fileZone.getDisplayName(TextStyle.SHORT, Locale.US).equals(name)) {
            return fileZone;
        }
        throw BadValue.doubtful("names a zone by letters that are not those of " + fileZone
                + ": give its region with --file-zone, as in America/Chicago");
    }
}
