package io.rangecube.bench.peer;

import io.rangecube.bench.harness.Folders;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Properties;
import org.duckdb.DuckDBAppender;
import org.duckdb.DuckDBConnection;

/** DuckDB on a file, with every core and without extension downloads. */
public final class DuckDb implements Peer {
    private final DuckDBConnection connection;

    /** Opens or creates the database in a folder. */
    public DuckDb(Path folder) {
        Properties settings = new Properties();
        settings.setProperty("autoinstall_known_extensions", "false");
        settings.setProperty("autoload_known_extensions", "false");
        settings.setProperty("threads", Integer.toString(Runtime.getRuntime().availableProcessors()));
        try {
            connection = DriverManager.getConnection(
                            "jdbc:duckdb:" + Folders.create(folder).resolve("data.db"), settings)
                    .unwrap(DuckDBConnection.class);
        } catch (SQLException e) {
            throw new IllegalStateException("DuckDB cannot open " + folder, e);
        }
    }

    /** The fastest way to add rows from Java. */
    public DuckDBAppender appender(String table) throws SQLException {
        return connection.createAppender(DuckDBConnection.DEFAULT_SCHEMA, table);
    }

    @Override
    public void execute(String... statements) {
        for (String sql : statements) {
            try (java.sql.Statement statement = connection.createStatement()) {
                statement.execute(sql);
            } catch (SQLException e) {
                throw new IllegalStateException(sql, e);
            }
        }
    }

    @Override
    public Statement prepare(String sql) {
        try {
            PreparedStatement statement = connection.prepareStatement(sql);
            return parameters -> digest(statement, parameters);
        } catch (SQLException e) {
            throw new IllegalStateException(sql, e);
        }
    }

    private static long digest(PreparedStatement statement, Object[] parameters) {
        try {
            for (int i = 0; i < parameters.length; i++) {
                statement.setObject(i + 1, parameters[i]);
            }
            long digest = 0;
            try (ResultSet rows = statement.executeQuery()) {
                int columns = rows.getMetaData().getColumnCount();
                while (rows.next()) {
                    for (int column = 1; column <= columns; column++) {
                        digest = Peer.fold(digest, rows.getLong(column));
                    }
                }
            }
            return digest;
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void close() {
        try {
            connection.close();
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }
}
