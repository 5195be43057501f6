package io.rangecube.ingest;

import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.index.query.Conditions;
import io.rangecube.index.query.MappedCube;
import io.rangecube.ingest.merge.CubeMerge;
import io.rangecube.ingest.merge.InputOverlap;
import io.rangecube.ingest.pipeline.Writers;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Operations on whole cubes. Each makes its output whole or not at all, and reads its inputs as snapshots, so they may
 * have live writers. The output is compact and has no journal yet. Thread-safe; allocates.
 */
public final class Cubes {
    private Cubes() {}

    /** Replays the journal of a cube whose writer did not close it. A cube with nothing to replay stays as it is. */
    public static void recover(Path directory) {
        Writers.recover(directory, false);
    }

    /**
     * Recovers a cube that {@link #recover} refuses. It replaces a live file that is damaged or another cube's, and if the
     * journal is damaged, it gives up the damaged batch and all later ones. Attached readers follow or fail.
     *
     * @return copies of the journal files from which batches were given up, which the cube does not need
     */
    public static List<Path> repair(Path directory) {
        return Writers.recover(directory, true);
    }

    /** Copies one state of a cube, with its indexes, sources and notes, to a new directory. */
    public static void backup(Path cube, Path output) {
        merge(output, List.of(cube));
    }

    /**
     * Makes the cube that the rows of all the inputs would have made, arriving in this order. Their schemas may differ
     * in decimals, bounds of ranges and width, and the output takes the largest of each. It has the first input's
     * indexes, each source's highest sequence number, and all notes, an earlier input's winning. It keeps events only if all the inputs do. An input may be a folder of
     * shards, which stands for its cubes. A cube and its copy are refused, and so are
     * loaded cubes that {@linkplain Doubt#OVERLAP overlap}.
     */
    public static void merge(Path output, List<Path> inputs) {
        merge(output, inputs, Set.of());
    }

    /** The same, but it adds up inputs that overlap if that doubt is accepted. */
    public static void merge(Path output, List<Path> inputs, Set<Doubt> accepted) {
        requireNoOverlap(inputs, accepted);
        CubeMerge.merge(output, inputs, null, null, Map.of());
    }

    /**
     * The same into a given schema and indexes. The schema may have more decimals, wider ranges and coarser buckets, may lack
     * measures and dimensions, and may add any measure that follows from the stored sums and extremes. From cubes that keep events it
     * may add any measure of their inputs, and have finer buckets. A refusal says what is missing.
     *
     * <p>Without events, each old bucket must lie within a new one, time must stay while there is a first or a last, and the
     * input of an xor cannot gain decimals. A measure then follows from others only if no event lacked their inputs.
     */
    public static void merge(Path output, List<Path> inputs, Schema schema, IndexPlan plan) {
        merge(output, inputs, schema, plan, Map.of());
    }

    /** The same with new categories. The map gives each one's member, for the rows of the inputs that lack it. */
    public static void merge(
            Path output, List<Path> inputs, Schema schema, IndexPlan plan, Map<String, String> newMembers) {
        merge(output, inputs, schema, plan, newMembers, Set.of());
    }

    /** The same with accepted doubts. */
    public static void merge(
            Path output,
            List<Path> inputs,
            Schema schema,
            IndexPlan plan,
            Map<String, String> newMembers,
            Set<Doubt> accepted) {
        requireNoOverlap(inputs, accepted);
        CubeMerge.merge(output, inputs, schema, plan, newMembers);
    }

    /** The number of events that {@link CubeWriter#delete} would remove. */
    public static long count(Cube cube, Consumer<? super QueryBuilder> conditions) {
        MappedCube mapped = (MappedCube) cube;
        Conditions selected = new Conditions(mapped.compiled(), mapped.hasSeries(), conditions);
        return mapped.read(state -> state.planner().rows(selected.apply(state)));
    }

    private static void requireNoOverlap(List<Path> inputs, Set<Doubt> accepted) {
        if (!accepted.contains(Doubt.OVERLAP)) {
            InputOverlap.requireNone(inputs);
        }
    }
}
