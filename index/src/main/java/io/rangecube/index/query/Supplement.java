package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Held;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.ExtremeReadout;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.QuantileReadout;
import io.rangecube.index.schema.Quotes;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.TimeWeightedReadout;
import io.rangecube.index.schema.Unanswerable;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives a query what no cuboid has: lanes of its own, quantiles and time-weighted averages. Whatever else an accumulator wants still comes from the
 * indexes. Not thread-safe; allocates nothing in steady state unless it scans.
 */
final class Supplement implements Planner.Supplement {
    private static final int TIME = CompiledSchema.TIME;

    /** A term or a selector of the query, and the same of the cube. */
    private record Same<T>(T asked, T stored) {}

    /** A time-weighted average, and what follows its value. That has the cube's own measure if there is one. */
    private record Weighted(TimeWeightedReadout measure, Held held, boolean stored, boolean ofStream) {}

    private final AskedMeasures asked;
    private final State state;
    private final MeasureLanes stored;
    private final List<Readout> quotes;
    private final int[] categories;
    private final LatestEvent latest;
    /** By an array of an accumulator's lanes, which its copies share. */
    private final IdentityHashMap<int[], Job> jobs = new IdentityHashMap<>();

    private long version;

    private Supplement(AskedMeasures asked, State state) {
        this.asked = asked;
        this.state = state;
        stored = state.schema().measures();
        quotes = Quotes.of(state.schema());
        categories = state.schema().categories();
        latest = new LatestEvent(state);
    }

    /** Makes one if some measures need it. */
    static @Nullable Supplement of(AskedMeasures asked, State state) {
        boolean ofStream = state.schema().categories().length > 1
                && !Quotes.of(state.schema()).isEmpty();
        return asked.needsScan() || asked.weighsTime() || ofStream ? new Supplement(asked, state) : null;
    }

    /** Comes before each state is read. */
    void follow(long stateVersion) {
        version = stateVersion;
    }

    @SuppressWarnings("ReferenceEquality")
    private Job jobOf(Accumulator wanted) {
        int[] key = wanted.sumLanes.length > 0 ? wanted.sumLanes : wanted.selectors;
        Job job = jobs.get(key);
        if (job == null) {
            job = new Job(wanted.lanes == stored.lanes() ? state.schema() : asked.schema, wanted);
            jobs.put(key, job);
        }
        return job;
    }

    @Override
    public boolean takes(Accumulator wanted) {
        return jobOf(wanted).needed;
    }

    @Override
    public void aggregate(Selection selection, Accumulator into, BiConsumer<Selection, Accumulator> indexes) {
        jobOf(into).run(selection, into, indexes);
    }

    /** Says whether a selection has at most one member of a category. If not, a measure that was named is refused, and any other has no value. */
    private boolean isOne(Selection selection, int category, String measure) {
        boolean one = selection.single(category, state.root().nameCount(category)) != Selection.SEVERAL;
        if (!one && asked.named) {
            String name = state.schema().name(category);
            throw new Unanswerable(measure + " is for one " + name + " at a time; select one, or group by " + name);
        }
        return one;
    }

    private boolean isOneStream(Selection selection, String measure) {
        boolean one = true;
        for (int i = 1; i < categories.length; i++) {
            one &= isOne(selection, categories[i], measure);
        }
        return one;
    }

    private void weigh(Weighted average, Selection selection, Accumulator into) {
        String name = average.measure.area().measure();
        if ((categories.length > 0 && !isOne(selection, categories[0], name))
                || (average.ofStream && !isOneStream(selection, name))) {
            return;
        }
        long member = categories.length == 0
                ? 0
                : selection.single(categories[0], state.root().nameCount(categories[0]));
        if (member == Selection.NONE) {
            return;
        }
        long end = selection.openEnded || selection.hi[TIME] == TimeAxis.END ? latest.in(version) : TimeAxis.END;
        int mask = selection.restricted() | (1 << TIME) | (categories.length == 0 ? 0 : 1 << categories[0]);
        long reads =
                state.planner().fromEvents(mask).weigh(selection, member, end, average.held.clear(), average.stored);
        if (reads < 0) {
            state.planner().noteScan();
        }
        into.reads += Math.abs(reads);
        average.held.storeAverage(average.measure, into.values);
    }

    /** How to fill the accumulators that want certain lanes. */
    private final class Job {
        final boolean needed;
        private final List<Same<Term>> terms = new ArrayList<>();
        private final List<Same<Selector>> selectors = new ArrayList<>();
        private final List<Selector> ofStream = new ArrayList<>();
        private final Accumulator indexed;
        private final @Nullable FoldScan fold;
        private final List<QuantileScan> quantiles;
        private final List<Weighted> averages;

        @SuppressWarnings("ReferenceEquality")
        Job(CompiledSchema schema, Accumulator wanted) {
            MeasureLanes lanes = schema.measures();
            List<Term> wantedTerms = lanes.termsOf(wanted);
            List<Term> newTerms = new ArrayList<>();
            List<Selector> newSelectors = new ArrayList<>();
            wantedTerms.stream()
                    .filter(term -> term.kind().isFolded())
                    .forEach(term -> stored.find(term)
                            .ifPresentOrElse(same -> terms.add(new Same<>(term, same)), () -> newTerms.add(term)));
            lanes.selectorsOf(wanted)
                    .forEach(one -> stored.find(one)
                            .ifPresentOrElse(
                                    same -> selectors.add(new Same<>(one, same)), () -> newSelectors.add(one)));
            selectors.stream()
                    .filter(same -> categories.length > 1 && quotes.contains(new ExtremeReadout(same.stored)))
                    .forEach(same -> ofStream.add(same.asked));
            indexed = stored.accumulatorOf(
                    terms.stream().map(Same::stored), selectors.stream().map(Same::stored), false);
            fold = newTerms.isEmpty() && newSelectors.isEmpty()
                    ? null
                    : new FoldScan(schema, newTerms, newSelectors, state);
            quantiles = lanes.readouts(QuantileReadout.class).stream()
                    .filter(one -> wantedTerms.contains(one.count()))
                    .map(one -> new QuantileScan(one, state))
                    .toList();
            averages = lanes.readouts(TimeWeightedReadout.class).stream()
                    .filter(one -> wantedTerms.contains(one.area()))
                    .map(this::weighted)
                    .toList();
            needed = wanted.lanes != stored.lanes() || !averages.isEmpty() || !ofStream.isEmpty();
        }

        private Weighted weighted(TimeWeightedReadout measure) {
            Optional<TimeWeightedReadout> same = stored.readouts(TimeWeightedReadout.class).stream()
                    .filter(one -> one.area().formula().sameAs(measure.area().formula()))
                    .findFirst();
            return new Weighted(
                    measure,
                    new Held(same.orElse(measure)),
                    same.isPresent(),
                    same.filter(quotes::contains).isPresent());
        }

        void run(Selection selection, Accumulator into, BiConsumer<Selection, Accumulator> indexes) {
            into.clear();
            if (!terms.isEmpty() || !selectors.isEmpty()) {
                indexed.reads = 0;
                indexes.accept(selection, indexed);
                copy(into);
            }
            for (int i = 0; i < ofStream.size(); i++) {
                if (!isOneStream(selection, ofStream.get(i).measure())) {
                    into.values[ofStream.get(i).lane()] = Lanes.NONE;
                }
            }
            for (int i = 0; i < averages.size(); i++) {
                weigh(averages.get(i), selection, into);
            }
            if (indexed.sumLanes.length > 0 && indexed.sumLanes[0] == Lanes.ROWS && indexed.values[Lanes.ROWS] == 0) {
                return;
            }
            if (fold != null) {
                fold.add(selection, into);
            }
            for (int i = 0; i < quantiles.size(); i++) {
                quantiles.get(i).set(selection, into);
            }
        }

        private void copy(Accumulator into) {
            long[] from = indexed.values;
            for (int i = 0; i < terms.size(); i++) {
                Same<Term> term = terms.get(i);
                term.asked.set(into.values, term.stored.low(from), term.stored.high(from));
            }
            for (int i = 0; i < selectors.size(); i++) {
                Same<Selector> one = selectors.get(i);
                System.arraycopy(
                        from, one.stored.lane(), into.values, one.asked.lane(), one.asked.timed() ? Lanes.TIMED : 1);
            }
            into.reads += indexed.reads;
        }
    }
}
