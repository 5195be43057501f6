package io.rangecube.ingest.load.value;

import java.time.DateTimeException;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.TextStyle;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TimeZone;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the zone after a time. An offset, or a region such as US/Eastern, stands for itself. An abbreviation such as CST has
 * several meanings, so it is read only as a name of the file's zone. Not thread-safe.
 */
final class ZoneNames {
    private static final Pattern ABBREVIATION = Pattern.compile("(?!UTC|GMT)[A-Z]{2,5}");
    private static final int MAX_KNOWN = 1000;

    /** The name is in brackets, or before a region in brackets, which an offset leaves nothing to say. */
    private static final Pattern NAME = Pattern.compile("[\\[(](.*)[\\])]|(.+?)(?:\\[.*])?");

    private final ZoneId fileZone;

    /** Few files have more than two, so it is emptied should it grow. */
    private final Map<String, WallClock> known = new HashMap<>();

    ZoneNames(ZoneId fileZone) {
        this.fileZone = fileZone;
    }

    /** Returns null for text that names no zone. */
    @Nullable
    WallClock clockOf(String text) {
        if (known.size() > MAX_KNOWN) {
            known.clear();
        }
        return known.computeIfAbsent(text, _ -> {
            Matcher name = NAME.matcher(text);
            ZoneId zone = name.matches() ? zoneOf(name.group(name.start(1) < 0 ? 2 : 1)) : null;
            return zone == null ? null : new WallClock(zone.getRules());
        });
    }

    private @Nullable ZoneId zoneOf(String name) {
        if (!ABBREVIATION.matcher(name).matches()) {
            try {
                return ZoneId.of(name.replaceFirst("(?i)^(utc|gmt)", "UTC").replaceFirst("(?<=[-+])(?=\\d:)", "0"));
            } catch (DateTimeException unknown) {
                return null;
            }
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
