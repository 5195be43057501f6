package io.rangecube.bench.query;

import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.trading.PeerFiles;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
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
        String[] names = workload.symbolNames();
        Map<String, LongUnaryOperator> forms = new LinkedHashMap<>();
        for (Table table : tables(question, duck)) {
            Peer.Statement statement = peer.prepare(table.spell(sql(question, table, duck)));
            forms.put((duck ? "DuckDB " : "QuestDB ") + table.form, draw -> {
                long from = workload.micros(windows.from(draw));
                long to = workload.micros(windows.to(draw));
                int member = question.member(windows, draw);
                return question.hasSymbol()
                        ? statement.digest(from, to, duck ? member : names[member])
                        : statement.digest(from, to);
            });
        }
        return forms;
    }

    private static List<Table> tables(Question question, boolean duck) {
        Table raw = Table.raw("trades", "raw");
        Table rolledUp = Table.rolledUp("symbols", "rolled up by symbol");
        if (question == Question.BUSY) {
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

        if (question == Question.VOLUME) {
            return List.of(raw, rolledUp, Table.rolledUp("market", "rolled up to the market"));
        }
        return duck
                ? List.of(raw, rolledUp, Table.rolledUp("symbols_by_time", "rolled up by symbol in time order"))
                : List.of(raw, rolledUp);
    }

    private static String sql(Question question, Table table, boolean duck) {
        String rows = " from " + table.name + " where ts >= $1 and ts < $2"
                + (question.hasSymbol() ? " and symbol = $3" : "");
        return switch (question) {
            case VWAP -> "select cast(sum(<notional>) * 100.0 / sum(<volume>) as long)" + rows;
            case VOLUME -> "select cast(sum(<volume>) as long)" + rows;
            case BUSY -> "select ts, venue, cast(price as long), cast(size as long)" + rows;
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
}
