package io.rangecube.bench.query;

import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.trading.PeerFiles;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.Windows;
import io.rangecube.bench.trading.Workload;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;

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
    }

    private TradingSql() {}

    /** The ways that a peer can answer, by their names. */
    static Map<String, LongUnaryOperator> forms(Peer peer, Question question, Windows windows) {
        boolean duck = peer instanceof DuckDb;
        Workload workload = windows.workload();
        String[] names = question == Question.VENUE ? workload.venueNames() : workload.symbolNames();
        Map<String, LongUnaryOperator> forms = new LinkedHashMap<>();
        for (Table table : tables(question, duck)) {
            Peer.Statement statement = peer.prepare(sql(question, table, duck));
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
        return duck && question == Question.TOP
                ? List.of(raw, rolledUp, Table.rolledUp("symbols_by_time", "rolled up by symbol in time order"))
                : List.of(raw, rolledUp);
    }

    private static String condition(Question question) {
        return switch (question) {
            case VWAP, HIGH, BARS -> " and symbol = $3";
            case VENUE -> " and venue = $3";
            case OTHERS -> " and symbol != $3";
            default -> "";
        };
    }

    private static String sql(Question question, Table table, boolean duck) {
        String rows = " from " + table.name + " where ts >= $1 and ts < $2" + condition(question);
        String sql = switch (question) {
            case VWAP -> "select cast(sum(<notional>) * 100.0 / sum(<volume>) as long)" + rows;
            case BASKET -> throw new IllegalArgumentException("a basket is compared with the cube's own queries");
            case VOLUME, VENUE, OTHERS -> "select cast(sum(<volume>) as long)" + rows;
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
        List<String> names = Table.rolledUp("", "").columns;
        for (int i = 0; i < names.size(); i++) {
            sql = sql.replace("<" + names.get(i) + ">", table.columns.get(i));
        }
        return sql;
    }
}
