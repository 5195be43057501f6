package io.rangecube;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * One index: the cube rolled up to some of its dimensions. Immutable.
 *
 * @param dimensions the dimensions kept; the others are summed away
 * @param blockSizes those of them that get prefix sums and trees, each with its block size. Categories never do. A
 *     query visits each selected value of the rest. {@link Layout#TIMELINE} takes only time, with block size 1
 * @param layout how it is stored; not {@link Layout#AUTO}
 */
public record Cuboid(List<String> dimensions, Map<String, Integer> blockSizes, Layout layout) {
    /** Copies the collections. */
    public Cuboid {
        dimensions = List.copyOf(dimensions);
        blockSizes = Map.copyOf(blockSizes);
    }

    /** For people: {@code timeline(time:1, symbol)}, where a number is a block size. */
    @Override
    public String toString() {
        return dimensions.stream()
                .map(name -> blockSizes.containsKey(name) ? name + ":" + blockSizes.get(name) : name)
                .collect(Collectors.joining(", ", layout.name().toLowerCase(Locale.ROOT) + "(", ")"));
    }
}
