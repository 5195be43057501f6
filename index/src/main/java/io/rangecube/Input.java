package io.rangecube;

import io.rangecube.index.schema.Names;

/**
 * A number that each event may carry and that measures are computed from. It is a fixed-point decimal held as an
 * unscaled long: with 4 decimals, 167.41 is 1,674,100. Immutable.
 *
 * @param name the name used in measure definitions
 * @param decimals the digits kept after the point, 0 to 18
 */
public record Input(String name, int decimals) {
    /** Checks the name and the decimals. */
    public Input {
        name = Names.checked(name);
        if (decimals < 0 || decimals > 18) {
            throw new IllegalArgumentException(name + " may have 0 to 18 decimals, not " + decimals);
        }
    }
}
