package io.rangecube.ingest.load.run;

import io.rangecube.Cube;
import io.rangecube.CubeInfo;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a cube held before a pass.
 *
 * @param reader null if the cube is new
 * @param unnumbered whether it is there and has never had a sequence number, so that numbers cannot tell a repeat of its rows
 */
record Earlier(Map<String, String> notes, @Nullable Cube reader, boolean unnumbered) {

    static Earlier of(Cube reader, CubeInfo info) {
        return new Earlier(info.notes(), reader, info.sources().isEmpty());
    }

    /** For a cube that has no rows. */
    static Earlier of(Map<String, String> notes) {
        return new Earlier(notes, null, false);
    }
}
