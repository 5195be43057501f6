package io.rangecube.bench.query;

import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.trading.PeerFiles;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.zone.ZoneOffsetTransition;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import java.util.stream.Collectors;

/** Each {@link Question} in SQL, over every table of {@link PeerFiles} that suits it. */
final class TradingSql {
    /** A table, and how it spells volume, notional, open, high, low and close. */
    private record Table(String name, String form, List<String> columns) {
        static Table raw(String name, String form) {
            return new Table(
                    name, form, List.of("size", "price * cast(size as long)", "price", "price", "price", "price"));
        }

        static Table rolledUp(String name, String form) {
            return new Table(name, form, List.of("volume", "notional", "open", "high", "low", "close"));
        }

        String spell(String sql) {
            List<String> names = rolledUp("", "").columns;
            String spelled = sql;
            for (int i = 0; i < names.size(); i++) {
                spelled = spelled.replace("<" + names.get(i) + ">", columns.get(i));
            }
            return spelled;
        }
    }

    private TradingSql() {}

    /** The ways that a peer can answer, by their names. */
    static Map<String, LongUnaryOperator> forms(Peer peer, Question question, RandomWindows windows) {
        boolean duck = peer instanceof DuckDb;
        Workload workload = windows.workload();
        String[] names = question == Question.VENUE ? workload.venueNames() : workload.symbolNames();
        Map<String, LongUnaryOperator> forms = new LinkedHashMap<>();
        for (Table table : tables(question, duck)) {
            if (question == Question.SESSIONS) {
                Peer.Statement sessions = peer.prepare(table.spell(sessions(table, workload, duck)));
                forms.put((duck ? "DuckDB " : "QuestDB ") + table.form, draw -> {
                    int symbol = question.member(windows, draw);
                    return sessions.digest(duck ? symbol : names[symbol]);
                });
                continue;
            }
            Peer.Statement statement = peer.prepare(table.spell(sql(question, table, duck)));
            forms.put((duck ? "DuckDB " : "QuestDB ") + table.form, draw -> {
                long from = workload.micros(windows.from(draw));
                long to = workload.micros(windows.to(draw));
                int member = question.member(windows, draw);
                return condition(question).isEmpty()
                        ? statement.digest(from, to)
                        : statement.digest(from, to, duck ? member : names[member]);
            });
        }
        return forms;
    }

    private static List<Table> tables(Question question, boolean duck) {
        Table raw = Table.raw("trades", "raw");
        Table rolledUp = Table.rolledUp("symbols", "rolled up by symbol");
        if (question.listsEvents()) {
            return duck
                    ? List.of(raw, Table.raw("trades_by_symbol", "raw in order of symbol"))
                    : List.of(raw, Table.raw("trades_indexed", "raw and indexed"));
        }
        if (question.hasSymbol()) {
            return duck
                    ? List.of(raw, rolledUp)
                    : List.of(
                            Table.raw("trades_indexed", "raw and indexed"),
                            rolledUp,
                            Table.rolledUp("symbols_indexed", "rolled up by symbol and indexed"));
        }
        if (question == Question.VENUE) {
            return List.of(raw);
        }
        if (question == Question.VOLUME) {
            return List.of(raw, rolledUp, Table.rolledUp("market", "rolled up to the market"));
        }
        return duck && (question == Question.TOP || question == Question.MOVERS)
                ? List.of(raw, rolledUp, Table.rolledUp("symbols_by_time", "rolled up by symbol in time order"))
                : List.of(raw, rolledUp);
    }

    private static String condition(Question question) {
        return switch (question) {
            case VWAP, HIGH, BARS, EVENTS, BUSY -> " and symbol = $3";
            case VENUE -> " and venue = $3";
            case OTHERS -> " and symbol != $3";
            default -> "";
        };
    }

    private static String sql(Question question, Table table, boolean duck) {
        String rows = " from " + table.name + " where ts >= $1 and ts < $2" + condition(question);
        return switch (question) {
            case SESSIONS -> throw new IllegalArgumentException("the sessions have no window");
            case MOVERS ->
                duck
                        ? "select symbol, arg_max(<close>, ts) c" + rows
                                + " group by symbol order by c / arg_min(<open>, ts) desc, symbol limit 10"
                        : "select symbol, c from (select symbol, c, cast(c as double) / o change from (select symbol, first(<open>) o, last(<close>) c"
                                + rows + ") order by change desc, symbol limit 10)";
            case VWAP -> "select cast(sum(<notional>) * 100.0 / sum(<volume>) as long)" + rows;
            case BASKET -> throw new IllegalArgumentException("a basket is compared with the cube's own queries");
            case VOLUME, VENUE, OTHERS -> "select cast(sum(<volume>) as long)" + rows;
            case EVENTS, BUSY -> "select ts, venue, cast(price as long), cast(size as long)" + rows;
            case HIGH -> "select max(<high>)" + rows;
            case TOP ->
                "select symbol, cast(sum(<notional>) as long) total" + rows
                        + " group by symbol order by total desc, symbol limit 10";
            case BARS ->
                duck
                        ? "select ts // 60000000 * 60000000, arg_min(<open>, ts), max(<high>), min(<low>),"
                                + " arg_max(<close>, ts), sum(<volume>)::long" + rows + " group by 1 order by 1"
                        : "select ts, first(<open>), max(<high>), min(<low>), last(<close>), sum(<volume>)" + rows
                                + " sample by 1m";
        };
    }

    /** Each peer's quickest way to regular hours: QuestDB scans intervals, and DuckDB is given the offsets as numbers. */
    private static String sessions(Table table, Workload workload, boolean duck) {
        Instant first = Instant.EPOCH.plusNanos(workload.nanos(0));
        String rows = " from " + table.name + " where symbol = $1 and ";
        if (!duck) {
            LocalDate day = LocalDate.ofInstant(first, Workload.ZONE);
            return "select cast(ts as long) / 86400000000, o, h, l, c, v from (select ts, first(<open>) o, max(<high>) h, min(<low>) l, last(<close>) c, sum(<volume>) v"
                    + rows
                    + "ts in '[%s]T%s@%s;%dm' sample by 1d)"
                            .formatted(
                                    day.datesUntil(day.plusDays(workload.sessions()))
                                            .map(LocalDate::toString)
                                            .collect(Collectors.joining(",")),
                                    Workload.OPEN,
                                    Workload.ZONE,
                                    Duration.between(Workload.OPEN, Workload.CLOSE)
                                            .toMinutes());
        }
        ZoneOffsetTransition spring = Workload.ZONE.getRules().nextTransition(first);
        ZoneOffsetTransition autumn = Workload.ZONE.getRules().nextTransition(spring.getInstant());
        return "select ts // 86400000000, arg_min(<open>, ts), max(<high>), min(<low>), arg_max(<close>, ts), sum(<volume>)::long"
                + rows
                + "(ts // 1000000 + if(ts between %d000000 and %d000000, %d, %d)) %% 86400 between %d and %d"
                        .formatted(
                                spring.toEpochSecond(),
                                autumn.toEpochSecond(),
                                spring.getOffsetAfter().getTotalSeconds(),
                                spring.getOffsetBefore().getTotalSeconds(),
                                Workload.OPEN.toSecondOfDay(),
                                Workload.CLOSE.toSecondOfDay() - 1)
                + " group by 1 order by 1";
    }
}
