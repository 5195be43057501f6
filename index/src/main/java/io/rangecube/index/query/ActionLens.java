package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Ratio;
import io.rangecube.index.schema.SplitMeasures;
import io.rangecube.index.schema.Unanswerable;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Shows a query the cube as its actions leave it. A selection names members by their latest names. It is answered by one range for each
 * {@link Era} that it meets, and one for all the members that no action cuts. Not thread-safe.
 */
@SuppressWarnings("ReferenceEquality")
final class ActionLens implements Planner.Lens {
    private static final int TIME = CompiledSchema.TIME;

    /**
     * An era with the numbers of its two names.
     *
     * @param settled the time of its name's last action
     */
    record Piece(Era era, int stored, int latest, long settled) {}

    final int category;
    final @Nullable SplitMeasures splits;

    private final State state;
    private final Map<String, List<Era>> eras;
    private final Selection part;
    private final IdentityHashMap<Accumulator, SplitMeasures.Sum> sums = new IdentityHashMap<>();
    private final IdentityHashMap<Accumulator, Accumulator> parts = new IdentityHashMap<>();

    // The pieces, for the names that there were when they were numbered.
    private final List<Piece> pieces = new ArrayList<>();
    private final Int2ObjectHashMap<List<Piece>> byStored = new Int2ObjectHashMap<>();
    private final Int2ObjectHashMap<List<Piece>> byLatest = new Int2ObjectHashMap<>();
    private @Nullable Members numbered;
    private int numberedCount;

    ActionLens(Map<String, List<Era>> eras, @Nullable SplitMeasures splits, State state) {
        this.eras = eras;
        this.splits = splits;
        this.state = state;
        category = state.schema().firstCategory();
        part = new Selection(state.schema());
    }

    /** Brings it up to date with the state, before anything else is read of that. A new name that has no rows yet gets a number too. */
    void follow() {
        Members stored = state.storedMembers(category);
        int count = stored.count();
        if (stored == numbered && count == numberedCount) {
            return;
        }
        List<Era> known = eras.values().stream()
                .flatMap(List::stream)
                .filter(era -> stored.find(era.name()) != Members.UNKNOWN)
                .toList();
        Members shown = stored.with(known.stream().map(Era::latest).toList());
        pieces.clear();
        byStored.clear();
        byLatest.clear();
        for (Era era : known) {
            Piece piece = new Piece(
                    era,
                    shown.find(era.name()),
                    shown.find(era.latest()),
                    Objects.requireNonNull(eras.get(era.name())).getLast().from());
            pieces.add(piece);
            byStored.computeIfAbsent(piece.stored, _ -> new ArrayList<>()).add(piece);
            byLatest.computeIfAbsent(piece.latest, _ -> new ArrayList<>()).add(piece);
        }
        state.show(category, shown);
        numbered = stored;
        numberedCount = count;
    }

    /** A range has the stored numbers, which a split would move. */
    void requireNoRange(Selection selection) {
        for (int d = 0; splits != null && d < selection.lo.length; d++) {
            if (state.schema().isRange(d) && selection.restricts(d)) {
                throw rangeRefusal(state.schema(), d);
            }
        }
    }

    static IllegalArgumentException rangeRefusal(CompiledSchema schema, int range) {
        return new Unanswerable("the steps of " + schema.name(range)
                + " cannot be adjusted for a split, so neither select nor group by it");
    }

    @Override
    public void aggregate(Selection selection, Accumulator into, BiConsumer<Selection, Accumulator> stored) {
        if (splits != null && into.lanes == splits.lanes().lanes()) {
            SplitMeasures.Sum sum = sums.computeIfAbsent(into, _ -> Objects.requireNonNull(splits).new Sum(into));
            long reads = sum.part.reads;
            sum.begin();
            cut(selection, (range, ratio) -> {
                stored.accept(range, sum.part);
                sum.add(ratio);
            });
            sum.finish();
            into.reads += sum.part.reads - reads;
            return;
        }
        Accumulator one = parts.computeIfAbsent(into, _ -> new Accumulator(into.lanes, into.sumLanes, into.selectors));
        one.reads = 0;
        into.clear();
        cut(selection, (range, _) -> {
            stored.accept(range, one);
            into.lanes.merge(into.values, one.values);
        });
        into.reads += one.reads;
    }

    private void cut(Selection selection, BiConsumer<Selection, Ratio> ranges) {
        long from = selection.lo[TIME];
        long first = selection.lo[category];
        boolean single = selection.hi[category] == first + 1;
        for (Piece piece : single ? byLatest.getOrDefault((int) first, List.of()) : pieces) {
            long start = Math.max(from, piece.era.from());
            long end = Math.min(selection.hi[TIME], piece.era.to());
            if (piece.settled > from && start < end && has(selection, piece.latest)) {
                part.set(selection);
                part.window(TIME, start, end);
                part.only(category, piece.stored, piece.stored + 1L);
                ranges.accept(part, piece.era.ratio());
            }
        }
        long[] cutOut = (single ? byStored.getOrDefault((int) first, List.of()) : pieces)
                .stream()
                        .filter(piece -> piece.settled > from && has(selection, piece.stored))
                        .mapToLong(Piece::stored)
                        .toArray();
        if (cutOut.length == 0) {
            ranges.accept(selection, Ratio.ONE);
        } else if (!single) {
            part.set(selection);
            Intervals.select(Intervals.filter(members(selection), Intervals.of(cutOut), false), part, category);
            part.leavesOut = true;
            ranges.accept(part, Ratio.ONE);
        }
    }

    private long[] members(Selection selection) {
        long[] window = Intervals.between(selection.lo[category], selection.hi[category]);
        long[] listed = selection.intervals[category];
        return listed == null ? window : Intervals.filter(listed, window, true);
    }

    boolean has(Selection selection, long member) {
        return selection.count(category, member, member + 1) > 0;
    }

    /** A selection in stored names that has all the events of another, and perhaps more. */
    Selection covering(Selection selection) {
        long[] all = Intervals.between(0, selection.extent(category));
        long[] sources = Intervals.of(pieces.stream()
                .filter(piece -> has(selection, piece.latest))
                .mapToLong(Piece::stored)
                .toArray());
        long[] neither = Intervals.filter(Intervals.filter(all, members(selection), false), sources, false);
        Selection covering = new Selection(state.schema());
        covering.set(selection);
        Intervals.select(Intervals.filter(all, neither, false), covering, category);
        return covering;
    }

    /** The piece that has a stored member's instant, or null if its name has no actions. */
    @Nullable
    Piece pieceOf(int member, long time) {
        for (Piece piece : byStored.getOrDefault(member, List.of())) {
            if (time < piece.era.to()) {
                return piece;
            }
        }
        return null;
    }
}
