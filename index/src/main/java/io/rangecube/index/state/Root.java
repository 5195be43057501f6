package io.rangecube.index.state;

import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import io.rangecube.index.series.SeriesRoots;
import io.rangecube.index.trie.Blob;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * A copy of the block from which everything in one state is reached.
 *
 * <pre>
 *   long 0        the schema, a {@link Catalog} blob
 *   long 1        the plan, likewise
 *   long 2        the notes, likewise
 *   long 3        a number that grows with each new plan, plus 2^48 times one less than the format
 *   long 4        the number of cuboids
 *   long 5        the arrival number of the next event
 *   long 6, 7     the time coordinates in use, from inclusive to exclusive; 0, 0 if none
 *   long 8        the {@link io.rangecube.index.sequence.SourceRecords}; before format 3, each source's last number
 *   long 9        a trie from the coordinate before which a trim dropped time to the arrival number then, plus one
 *  from format 2 on:
 *  long 10, 11 the {@link StoredZone}, a blob, and the digest of its offsets; 0, 0 without time
 *  long 12 to 15 the {@link SeriesRoots}. In format 2 they are the three of an {@link io.rangecube.index.format2.EventLog},
 *     and a trie of the sources' windows
 *  long 16 a trie of the {@link MemberVersions}
 *  long 17 a bit for each input that some event may have lacked
 *  then:
 *  2 longs each per dimension and then for sources: the size of its {@link Members} plus 2^32 times their edition, and a trie from a name's number to its blob
 *   2 longs each  per term, as doubles: bounds on the sum of the events' absolute values, and on that of negative ones
 *   1 long each   per cuboid: its directory
 *   1 long each   per cuboid, from format 2 on: the root of its slices, or 0
 * </pre>
 *
 * <p>A reused flyweight; not thread-safe.
 */
public final class Root {
    public static final int SCHEMA = 0;
    public static final int PLAN = 1;
    public static final int NOTES = 2;
    public static final int PLAN_GENERATION = 3;
    public static final int CUBOID_COUNT = 4;
    public static final int ARRIVALS = 5;
    public static final int TIME_FROM = 6;
    public static final int TIME_TO = 7;
    public static final int SOURCES = 8;
    public static final int TRIMS = 9;
    public static final int ZONE = 10;
    public static final int ZONE_DIGEST = 11;
    public static final int EVENTS = 12;
    public static final int WINDOWS = 15;
    public static final int MEMBER_VERSIONS = 16;
    public static final int MISSING_INPUTS = 17;

    private static final int DICTIONARIES = 18;
    private static final int FORMAT_SHIFT = 48;

    private static final int FORMAT = CuboidShape.NEWEST_FORMAT;

    public final long[] longs;
    private final int magnitudes;
    private final int directories;
    private final long[] slices = new long[PlanRules.MAX_CUBOIDS];

    public Root(CompiledSchema schema) {
        magnitudes = DICTIONARIES + 2 * (schema.dimensionCount() + 1);
        directories = magnitudes + 2 * schema.measures().terms().size();
        longs = new long[directories + PlanRules.MAX_CUBOIDS];
    }

    void read(Blocks blocks, long ref) {
        long count = directories + blocks.get(blocks.checked(ref), CUBOID_COUNT);
        int lacking = isFormatOne(blocks, ref) ? DICTIONARIES - ZONE : 0;
        for (int i = 0; i < count; i++) {
            longs[i] = i < ZONE ? blocks.get(ref, i) : i < ZONE + lacking ? 0 : blocks.get(ref, i - lacking);
        }
        longs[MISSING_INPUTS] |= lacking > 0 ? -1 : 0;
        for (int cuboid = 0; cuboid < longs[CUBOID_COUNT]; cuboid++) {
            slices[cuboid] = format() == 1 ? Blocks.NONE : blocks.get(ref, count + cuboid);
        }
    }

    static boolean isFormatOne(Blocks blocks, long ref) {
        return blocks.get(ref, PLAN_GENERATION) >>> FORMAT_SHIFT == 0;
    }

    public long write(BlockWriter store) {
        int count = directories + (int) longs[CUBOID_COUNT];
        int cuboids = (int) longs[CUBOID_COUNT];
        long ref = store.allocate((count + cuboids) * Long.BYTES);
        MemorySegment segment = store.blocks().segment(ref);
        MemorySegment.copy(longs, 0, segment, Blocks.LONG, Blocks.offset(ref), count);
        MemorySegment.copy(slices, 0, segment, Blocks.LONG, Blocks.offset(ref) + (long) count * Long.BYTES, cuboids);
        return ref;
    }

    /** Gives one of the blobs other bytes. */
    public void replaceBlob(int field, byte[] bytes, BlockWriter store) {
        long blob = Blob.write(store, bytes);
        Blob.free(store, longs[field]);
        longs[field] = blob;
    }

    public int format() {
        return 1 + (int) (longs[PLAN_GENERATION] >>> FORMAT_SHIFT);
    }

    /** Whether an earlier release wrote the cube. */
    public boolean isOld() {
        return format() < FORMAT;
    }

    /** Whether a later release has upgraded the cube. */
    boolean isTooNew() {
        return format() > FORMAT;
    }

    /** Notes that the plan is new, and that its cuboids are in this release's format. */
    public void newPlan() {
        longs[PLAN_GENERATION] =
                (long) (FORMAT - 1) << FORMAT_SHIFT | ((longs[PLAN_GENERATION] + 1) & ((1L << FORMAT_SHIFT) - 1));
    }

    /** A view of the references to the events. */
    public SeriesRoots series() {
        return new SeriesRoots(longs, EVENTS);
    }

    /** Where a cuboid's directory is among the {@link #longs}. */
    public int directoryIndex(int cuboid) {
        return directories + cuboid;
    }

    public long arrivals() {
        return longs[ARRIVALS];
    }

    public long timeFrom() {
        return longs[TIME_FROM];
    }

    public long timeTo() {
        return longs[TIME_TO];
    }

    /** One more than the highest number in a dictionary. */
    public int nameCount(int dictionary) {
        return (int) longs[DICTIONARIES + 2 * dictionary];
    }

    public int edition(int dictionary) {
        return (int) (longs[DICTIONARIES + 2 * dictionary] >>> Integer.SIZE);
    }

    /** A number that changes with any dictionary's edition. */
    public long editions() {
        long sum = 0;
        for (int at = DICTIONARIES; at < magnitudes; at += 2) {
            sum += longs[at] >>> Integer.SIZE;
        }
        return sum;
    }

    public long names(int dictionary) {
        return longs[DICTIONARIES + 2 * dictionary + 1];
    }

    public void names(int dictionary, int edition, int count, long trie) {
        longs[DICTIONARIES + 2 * dictionary] = (long) edition << Integer.SIZE | count;
        longs[DICTIONARIES + 2 * dictionary + 1] = trie;
    }

    /** No range's sum of a term is further from zero than this. */
    public double magnitude(int term) {
        return Double.longBitsToDouble(longs[magnitudes + 2 * term]);
    }

    /** No range's sum of a term is further below zero than this; exactly 0 if no event was ever negative. */
    public double negativeMagnitude(int term) {
        return Double.longBitsToDouble(longs[magnitudes + 2 * term + 1]);
    }

    /** Either may be negative, to take something away. */
    public void addMagnitude(int term, double all, double negative) {
        longs[magnitudes + 2 * term] = Double.doubleToRawLongBits(Math.max(0, magnitude(term) + all));
        if (negative != 0) {
            // Rounded up by more than adding up a batch can have lost.
            double bound = Math.nextUp(negativeMagnitude(term) + negative + Math.abs(negative) * 0x1p-30);
            longs[magnitudes + 2 * term + 1] = Double.doubleToRawLongBits(Math.max(Double.MIN_NORMAL, bound));
        }
    }

    public void clearMagnitudes() {
        Arrays.fill(longs, magnitudes, directories, 0);
    }

    public long directory(int cuboid) {
        return longs[directories + cuboid];
    }

    public void directory(int cuboid, long ref) {
        longs[directories + cuboid] = ref;
    }

    public long slices(int cuboid) {
        return slices[cuboid];
    }

    public void slices(int cuboid, long ref) {
        slices[cuboid] = ref;
    }
}
