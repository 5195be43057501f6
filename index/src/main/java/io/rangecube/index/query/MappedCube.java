package io.rangecube.index.query;

import io.rangecube.Counters;
import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.CubeInfo;
import io.rangecube.QueryBuilder;
import io.rangecube.QueryLog;
import io.rangecube.Schema;
import io.rangecube.Snapshot;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.index.log.LogWriter;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.sequence.WaitingCancel;
import io.rangecube.index.state.CounterSlot;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.MemberVersions;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.index.state.StateCheck;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.ReadView;
import io.rangecube.storage.StoreReader;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.thread.Backoff;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.zone.ZoneRules;
import java.util.ArrayList;
import java.util.Collections;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/** A cube's files, mapped for reading. Each query gets its own {@link StateView} of them. */
public final class MappedCube implements Cube {
    private static final int MAX_PROBLEMS = 100;
    private static final Backoff POLLING = new Backoff(1_000_000);

    private final StoreReader store;
    private final CompiledSchema schema;
    private final Dictionaries dictionaries;

    /** Guarded by itself. */
    private final ReadView latest;

    /** Guarded by itself. */
    private final StateView changes;

    private volatile @Nullable LogWriter log;
    private volatile boolean hasSeries;

    private MappedCube(StoreReader store) {
        this.store = store;
        latest = store.newView();
        schema = schemaOf(latest);
        dictionaries = new Dictionaries(schema);
        changes = newView();
    }

    private static CompiledSchema schemaOf(ReadView view) {
        Runnable guard = () -> {
            if (!view.isIntact()) {
                throw new ConcurrentModificationException();
            }
        };
        while (true) {
            view.refresh();
            try {
                return State.schema(view.blocks(), view.root(), guard);
            } catch (RuntimeException failure) {
                if (view.isIntact()) {
                    throw failure;
                }
            }
        }
    }

    public static MappedCube open(Path directory) {
        StoreReader store = Failures.translating(() -> StoreReader.open(directory));
        try {
            return new MappedCube(store);
        } catch (RuntimeException failure) {
            store.close();
            throw Failures.ofReading(failure);
        }
    }

    public CompiledSchema compiled() {
        return schema;
    }

    /** Whether the events are in series. A writer may convert a cube of format 2 at any time, and none goes back. */
    public boolean hasSeries() {
        if (!hasSeries && schema.keepsEvents()) {
            hasSeries = read(State::hasSeries);
        }
        return hasSeries;
    }

    Dictionaries dictionaries() {
        return dictionaries;
    }

    @Nullable
    LogWriter log() {
        return log;
    }

    StateView newView() {
        return new StateView(schema, dictionaries, Failures.translating(store::newView));
    }

    /** Pins the newest state while something reads it. */
    public <T> T read(Function<State, T> read) {
        StateView view = newView();
        List<T> result = new ArrayList<>();
        view.readPinned(() -> result.add(read.apply(view.state())));
        return result.getFirst();
    }

    @Override
    public Schema schema() {
        return schema.schema();
    }

    @Override
    public ZoneRules zoneRules() {
        return schema.hasTime() ? schema.time().zone().toRules() : ZoneOffset.UTC.getRules();
    }

    @Override
    public OptionalLong firstGap(String source) {
        return read(state -> {
            SeenNumbers seen = state.seen(source);
            return seen == null ? OptionalLong.empty() : seen.resumeAt();
        });
    }

    @Override
    public Map<String, Long> missedSequences() {
        return read(state -> Collections.unmodifiableMap(state.bySource(SeenNumbers::missed, 0)));
    }

    @Override
    public Map<String, Long> waitingCancels() {
        return read(state -> {
            Members sources = state.members(dictionaries.sources());
            Map<String, Long> counts = new TreeMap<>();
            state.waitingCancels().stream()
                    .filter(WaitingCancel::waits)
                    .forEach(cancel -> counts.merge(sources.name(cancel.source()), 1L, Long::sum));
            return Collections.unmodifiableMap(counts);
        });
    }

    @Override
    public QueryBuilder query(String... measures) {
        return new QueryDraft(schema, hasSeries(), measures, draft -> new PreparedQuery(this, draft));
    }

    @Override
    public Snapshot snapshot() {
        return Failures.translating(() -> new PinnedSnapshot(this, store.newView()));
    }

    @Override
    public List<String> members(String category) {
        int dimension = schema().dimension(category);
        schema.requireCategory(dimension);
        return read(state -> {
            Selection everything = new Selection(schema);
            CategoryLevel level = new CategoryLevel(dimension, new CategoryFilter(dimension), true, everything, state);
            List<String> names = new ArrayList<>();
            level.open();
            for (level.reset(); level.advance(); ) {
                names.add(level.member());
            }
            return Collections.unmodifiableList(names);
        });
    }

    @Override
    public List<String> changedSince(String category, long version) {
        int dimension = schema().dimension(category);
        schema.requireCategory(dimension);
        List<String> names = new ArrayList<>();
        synchronized (changes) {
            changes.readNewest(() -> {
                names.clear();
                if (version < changes.version()) {
                    Members members = changes.state().members(dimension);
                    MemberVersions.forEachAfter(changes.state(), dimension, version, new Trie(1), member -> {
                        if (members.has(member)) {
                            names.add(members.name(member));
                        }
                    });
                }
            });
            if (version > changes.version()) {
                throw new IllegalArgumentException(
                        "the cube is at version " + changes.version() + ", so it has had no version " + version);
            }
        }
        Collections.sort(names);
        return Collections.unmodifiableList(names);
    }

    @Override
    public long version() {
        synchronized (latest) {
            try {
                latest.refresh();
                // A reader that the writer cannot see would otherwise wait for ever for the next version.
                if (!latest.isIntact()) {
                    latest.requireCurrent();
                }
            } catch (StorageException failure) {
                throw Failures.of(failure);
            }
            return latest.version();
        }
    }

    /** The writer cannot signal another process without a system call, so this spins briefly and then polls. */
    @Override
    public boolean awaitVersionAfter(long version, Duration timeout) throws InterruptedException {
        long start = System.nanoTime();
        long limit = TimeUnit.NANOSECONDS.convert(timeout);
        IdleStrategy idle = POLLING.start();
        while (version() <= version) {
            if (Thread.interrupted()) {
                throw new InterruptedException();
            } else if (System.nanoTime() - start >= limit) {
                return false;
            }
            idle.idle();
        }
        return true;
    }

    @Override
    public CubeInfo info() {
        return read(state -> {
            Root root = state.root();
            Optional<Instant> start = Optional.empty();
            Optional<Instant> end = Optional.empty();
            if (root.timeTo() > 0) {
                TimeAxis time = schema.time();
                start = Optional.of(TimeAxis.instant(time.start(root.timeFrom())));
                end = Optional.of(TimeAxis.instant(time.endBefore(root.timeTo())));
            }
            return new CubeInfo(
                    state.plan(),
                    state.planner().rows(new Selection(schema)),
                    start,
                    end,
                    Collections.unmodifiableMap(state.bySource(SeenNumbers::last, SeenNumbers.NONE)),
                    Collections.unmodifiableMap(state.notes()),
                    store.usedBytes(),
                    store.dataBytes(),
                    store.journalBytes(),
                    Kernels.ACTIVE.name());
        });
    }

    /** Later stages are read first, so that none seems to be ahead of an earlier one. */
    @Override
    public Counters counters() {
        return Failures.translating(() -> {
            long durable = counter(CounterSlot.DURABLE);
            long visible = Math.max(durable, counter(CounterSlot.VISIBLE));
            return new Counters(
                    store.writerPid(),
                    Math.max(visible, counter(CounterSlot.ACCEPTED)),
                    visible,
                    durable,
                    counter(CounterSlot.REFUSED),
                    counter(CounterSlot.DUPLICATES),
                    counter(CounterSlot.BATCHES),
                    counter(CounterSlot.LAST_BATCH_SIZE),
                    counter(CounterSlot.LARGEST_BATCH_SIZE),
                    Instant.ofEpochMilli(store.checkpointEpochMillis()));
        });
    }

    private long counter(CounterSlot counter) {
        return store.counter(counter.slot());
    }

    @Override
    public List<String> verify() {
        List<String> problems = new ArrayList<>();
        Consumer<String> report = problem -> {
            if (problems.size() < MAX_PROBLEMS) {
                problems.add(problem);
            }
        };
        try {
            store.verify(report);
            // Following damaged references could take any time, and would tell nothing new.
            if (problems.isEmpty()) {
                StateView view = newView();
                view.readPinned(() -> StateCheck.run(view.state(), report));
            }
        } catch (StorageException failure) {
            throw Failures.of(failure);
        } catch (CubeException failure) {
            if (failure.reason() != CubeException.Reason.DAMAGED) {
                throw failure;
            }
            report.accept(String.valueOf(failure.getMessage()));
        }
        return List.copyOf(problems);
    }

    /** Throws unless every checksum holds: a copy gets new checksums, which would hide the damage for good. */
    public void requireUndamaged() {
        store.verify(problem -> {
            throw new CubeException(CubeException.Reason.DAMAGED, problem, null);
        });
    }

    @Override
    public void record(QueryLog queryLog) {
        log = (LogWriter) queryLog;
    }

    @Override
    public void close() {
        store.close();
    }
}
