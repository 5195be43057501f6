package io.rangecube.cli;

import io.rangecube.Cuboid;
import io.rangecube.Input;
import io.rangecube.Layout;
import io.rangecube.TimeStep;
import io.rangecube.ingest.load.value.Shell;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The small syntaxes inside option values. */
final class Arguments {
    private static final String NUMBER = "\\s*([-+]?(?:\\d+(?:\\.\\d+)?|\\.\\d+)(?:[eE][-+]?\\d{1,2})?)\\s*";
    private static final Pattern RANGE =
            Pattern.compile("(.+?):" + NUMBER + "(?::" + NUMBER + "\\.\\." + NUMBER + ")?");
    private static final Pattern BYTES = Pattern.compile("(?i)\\s*(\\d{1,15}(?:\\.\\d+)?)\\s*(?:([kmgt])(i?))?b?\\s*");
    private static final Pattern CUBOID = Pattern.compile("(?i)\\s*(timeline|dense|sparse)\\s*\\((.*)\\)\\s*");
    private static final Pattern BLOCKED = Pattern.compile("(.+):\\s*(\\d{1,9})");

    private static final Pattern DURATION = Pattern.compile("\\s*([-+]?\\d{1,9})(ns|us|ms|[smhdw])\\s*");

    /** {@code NAME=VALUE}. */
    record Pair(String name, String value) {}

    /** {@code NAME[=COL]:STEP[:MIN..MAX]}. */
    record Range(
            Pair source,
            BigDecimal step,
            @Nullable BigDecimal min,
            @Nullable BigDecimal max) {}

    private Arguments() {}

    static Pair pair(String option, String form, String text) {
        int equals = text.indexOf('=');
        if (equals < 1) {
            throw wrong(option, form, text);
        }
        return new Pair(text.substring(0, equals).strip(), text.substring(equals + 1));
    }

    /** {@code NAME[=COL]}. */
    static Pair source(String option, String text) {
        return text.indexOf('=') < 0 ? new Pair(text, text) : pair(option, "NAME[=COL]", text);
    }

    /** {@code COL} or {@code DATE+TIME}. A name with a plus goes in double quotes. */
    static List<String> timeColumns(String text) {
        return text.matches("\"[^\"]*\"")
                ? List.of(text.substring(1, text.length() - 1))
                : List.of(text.split("\\+", -1));
    }

    static Range range(String text) {
        Matcher parts = match(RANGE, "--range", "NAME[=COL]:STEP[:MIN..MAX]", text);
        boolean bounded = parts.group(3) != null;
        return new Range(
                source("--range", parts.group(1)),
                new BigDecimal(parts.group(2)),
                bounded ? new BigDecimal(parts.group(3)) : null,
                bounded ? new BigDecimal(parts.group(4)) : null);
    }

    /** Each text is {@code COL=N}, or several with commas. */
    static List<Input> decimals(List<String> texts) {
        return texts.stream()
                .flatMap(text -> List.of(text.split("(?<==\\d{1,2}),")).stream())
                .map(text -> {
                    Pair pair = pair("--decimals", "COL=N", text);
                    return new Input(
                            pair.name(),
                            read(
                                    "--decimals",
                                    "COL=N",
                                    text,
                                    () -> Integer.parseInt(pair.value().strip())));
                })
                .toList();
    }

    /** Splits at the commas that are outside quotes and parentheses. */
    static List<String> expressions(String text) {
        List<String> parts = new ArrayList<>();
        int depth = 0;
        int start = 0;
        boolean quoted = false;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            quoted ^= c == '"';
            depth += quoted ? 0 : c == '(' ? 1 : c == ')' ? -1 : 0;
            if (c == ',' && depth == 0 && !quoted) {
                parts.add(text.substring(start, i));
                start = i + 1;
            }
        }
        parts.add(text.substring(start));
        return parts;
    }

    static long bytes(String option, String text) {
        Matcher parts = match(BYTES, option, "a size such as 200MB or 2GiB", text);
        int power = parts.group(2) == null ? 0 : "kmgt".indexOf(parts.group(2).toLowerCase(Locale.ROOT)) + 1;
        return (long) (Double.parseDouble(parts.group(1))
                * Math.pow(power == 0 || parts.group(3).isEmpty() ? 1000 : 1024, power));
    }

    /** The form of {@link Cuboid#toString}. */
    static Cuboid cuboid(String text) {
        Matcher parts = match(CUBOID, "--index", "timeline|dense|sparse(DIM[:BLOCK], ...)", text);
        List<String> dimensions = new ArrayList<>();
        Map<String, Integer> blockSizes = new HashMap<>();
        for (String part :
                parts.group(2).isBlank() ? new String[0] : parts.group(2).split(",", -1)) {
            Matcher blocked = BLOCKED.matcher(part.strip());
            dimensions.add((blocked.matches() ? blocked.group(1) : part).strip());
            if (blocked.matches()) {
                blockSizes.put(dimensions.getLast(), Integer.parseInt(blocked.group(2)));
            }
        }
        return new Cuboid(dimensions, blockSizes, Layout.valueOf(parts.group(1).toUpperCase(Locale.ROOT)));
    }

    /** A command as a shell would need it typed. */
    static String command(List<String> words) {
        return words.stream().map(Shell::word).collect(Collectors.joining(" ", "rangecube ", ""));
    }

    /** Gives the failure of one of the JDK's parsers the option's name and form. */
    static <T> T read(String option, String form, String text, Supplier<T> parser) {
        try {
            return parser.get();
        } catch (RuntimeException e) {
            throw wrong(option, form, text);
        }
    }

    private static Matcher match(Pattern pattern, String option, String form, String text) {
        Matcher matcher = pattern.matcher(text);
        if (!matcher.matches()) {
            throw wrong(option, form, text);
        }
        return matcher;
    }

    static IllegalArgumentException wrong(String option, String form, String text) {
        return new IllegalArgumentException(option + " takes " + form + ", not '" + text + "'");
    }

    static Duration bucket(String text) {
        TimeStep step = TimeStep.parse(text);
        if (step.unit() == ChronoUnit.WEEKS || step.unit() == ChronoUnit.MONTHS) {
            throw wrong("--bucket", "ms, s, m, h or d (queries group days into weeks and months)", text);
        }
        return step.nominal();
    }

    static ZoneId zone(String option, String name) {
        return read(option, "a zone such as America/New_York, UTC or +05:30", name, () -> ZoneId.of(name));
    }

    static Duration duration(String option, String text) {
        Matcher parts = match(
                DURATION,
                option,
                "a number with a sign and ns, us, ms, s, m, h, d or w, as in " + option + "=-1m",
                text);
        Duration unit = switch (parts.group(2)) {
            case "ns" -> ChronoUnit.NANOS.getDuration();
            case "us" -> ChronoUnit.MICROS.getDuration();
            default -> TimeStep.parse("1" + parts.group(2)).nominal();
        };
        Duration duration = unit.multipliedBy(Long.parseLong(parts.group(1)));
        if (duration.abs().compareTo(ChronoUnit.CENTURIES.getDuration()) > 0) {
            throw wrong(option, "at most a century", text);
        }
        return duration;
    }
}
