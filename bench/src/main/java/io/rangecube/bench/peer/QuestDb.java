package io.rangecube.bench.peer;

import io.questdb.BuildInformationHolder;
import io.questdb.FreeOnExit;
import io.questdb.PropServerConfiguration;
import io.questdb.ServerConfigurationException;
import io.questdb.cairo.CairoEngine;
import io.questdb.cairo.ColumnType;
import io.questdb.cairo.TableWriter;
import io.questdb.cairo.security.AllowAllSecurityContext;
import io.questdb.cairo.sql.BindVariableService;
import io.questdb.cairo.sql.Record;
import io.questdb.cairo.sql.RecordCursor;
import io.questdb.cairo.sql.RecordCursorFactory;
import io.questdb.cairo.sql.RecordMetadata;
import io.questdb.cutlass.json.JsonException;
import io.questdb.griffin.SqlException;
import io.questdb.griffin.SqlExecutionContext;
import io.questdb.griffin.SqlExecutionContextImpl;
import io.questdb.griffin.engine.functions.bind.BindVariableServiceImpl;
import io.questdb.log.LogFactory;
import io.questdb.mp.WorkerPool;
import io.questdb.mp.WorkerPoolUtils;
import io.questdb.std.Numbers;
import io.rangecube.bench.harness.Folders;
import java.nio.file.Path;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** QuestDB's engine with the defaults of its server, but with no listener, telemetry or logging below errors. */
public final class QuestDb implements Peer {
    private static final List<String> OFF = List.of(
            "telemetry.enabled",
            "http.enabled",
            "http.min.enabled",
            "pg.enabled",
            "line.tcp.enabled",
            "line.udp.enabled",
            "log.sql.query.progress.exe");

    private final CairoEngine engine;
    private final int workerCount;
    private final @Nullable WorkerPool workers;
    private final List<RecordCursorFactory> prepared = new ArrayList<>();

    /**
     * Opens or creates the database in a folder.
     *
     * @param parallel whether queries get a worker for each core. Idle workers spin, which would slow an append
     */
    public QuestDb(Path folder, boolean parallel) {
        this(folder, parallel, parallel);
    }

    /** One with the compiled filters and the plans of parallel queries, which the calling thread runs alone. */
    public static QuestDb onOneThread(Path folder) {
        return new QuestDb(folder, false, true);
    }

    private QuestDb(Path folder, boolean parallel, boolean parallelPlans) {
        System.setProperty(LogFactory.CONFIG_SYSTEM_PROPERTY, "/questdb-log.conf");
        workerCount = parallel ? Runtime.getRuntime().availableProcessors() : 1;
        Properties settings = new Properties();
        OFF.forEach(key -> settings.setProperty(key, "false"));
        settings.setProperty("shared.query.worker.count", Integer.toString(workerCount));
        for (String kind : List.of("filter", "groupby", "topk")) {
            settings.setProperty("cairo.sql.parallel." + kind + ".enabled", Boolean.toString(parallelPlans));
        }
        Folders.create(folder.resolve(PropServerConfiguration.DB_DIRECTORY));
        try {
            PropServerConfiguration configuration = new PropServerConfiguration(
                    folder.toString(),
                    settings,
                    Map.of(),
                    LogFactory.getLog(QuestDb.class),
                    new BuildInformationHolder());
            engine = new CairoEngine(configuration.getCairoConfiguration());
            configuration.init(engine, new FreeOnExit());
            engine.load();
            engine.getMetadataCache().onStartupAsyncHydrator();
            engine.buildViewGraphs();
            workers = parallel ? new WorkerPool(configuration.getSharedWorkerPoolQueryConfiguration()) : null;
        } catch (ServerConfigurationException | JsonException e) {
            throw new IllegalStateException("QuestDB cannot open " + folder, e);
        }
        if (workers != null) {
            WorkerPoolUtils.setupQueryJobs(workers, engine);
            workers.start();
        }
    }

    private SqlExecutionContext context() {
        return new SqlExecutionContextImpl(engine, workerCount)
                .with(AllowAllSecurityContext.INSTANCE, new BindVariableServiceImpl(engine.getConfiguration()));
    }

    /** The fastest way to add rows: straight into a table that has no write-ahead log. */
    public TableWriter writer(String table) {
        return engine.getWriter(engine.verifyTableName(table), "bench");
    }

    /** The size of a table's files, once its writer has given back the space that it reserves. */
    public long bytes(String table) {
        engine.releaseAllWriters();
        return Folders.bytes(Path.of(
                engine.getConfiguration().getDbRoot(),
                engine.verifyTableName(table).getDirName()));
    }

    @Override
    public void execute(String... statements) {
        for (String sql : statements) {
            try {
                engine.execute(sql, context());
            } catch (SqlException e) {
                throw new IllegalStateException(sql, e);
            }
        }
    }

    @Override
    public Statement prepare(String sql) {
        SqlExecutionContext context = context();
        try {
            RecordCursorFactory factory = engine.select(sql, context);
            prepared.add(factory);
            return parameters -> digest(factory, context, parameters);
        } catch (SqlException e) {
            throw new IllegalStateException(sql, e);
        }
    }

    private static long digest(RecordCursorFactory factory, SqlExecutionContext context, Object[] parameters) {
        try {
            BindVariableService variables = context.getBindVariableService();
            for (int i = 0; i < parameters.length; i++) {
                switch (parameters[i]) {
                    case Integer number -> variables.setInt(i, number);
                    case Long number -> variables.setLong(i, number);
                    default -> variables.setStr(i, parameters[i].toString());
                }
            }
            long digest = 0;
            RecordMetadata columns = factory.getMetadata();
            try (RecordCursor cursor = factory.getCursor(context)) {
                Record row = cursor.getRecord();
                while (cursor.hasNext()) {
                    for (int column = 0; column < columns.getColumnCount(); column++) {
                        long value = switch (ColumnType.tagOf(columns.getColumnType(column))) {
                            case ColumnType.SYMBOL -> Peer.numberOf(row.getSymA(column));
                            case ColumnType.TIMESTAMP -> row.getTimestamp(column);
                            default -> row.getLong(column);
                        };
                        digest = Peer.fold(digest, value == Numbers.LONG_NULL ? 0 : value);
                    }
                }
            }
            return digest;
        } catch (SqlException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void close() {
        prepared.forEach(RecordCursorFactory::close);
        if (workers != null) {
            workers.halt();
        }
        engine.close();
    }
}
