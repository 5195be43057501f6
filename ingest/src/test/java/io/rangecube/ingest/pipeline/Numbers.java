package io.rangecube.ingest.pipeline;

import io.rangecube.ingest.CubeWriter;

/** What a writer knows of a feed's numbers. */
public final class Numbers {
    private Numbers() {}

    public static boolean has(CubeWriter writer, String source, long number) {
        return ((LiveWriter) writer).ask(source, seen -> seen.has(number));
    }
}
