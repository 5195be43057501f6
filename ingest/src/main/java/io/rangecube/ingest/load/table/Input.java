package io.rangecube.ingest.load.table;

import java.io.IOException;

/**
 * One table's worth of bytes: a file, an entry of a zip, or a stream.
 *
 * @param name what messages call it
 * @param size its weight in the progress of a load
 * @param live whether it is a stream, which can be opened only once
 */
public record Input(String name, long size, boolean live, Opener opener) {
    /** Opens the table from its start. */
    public interface Opener {
        Table open(TextOptions options) throws IOException;
    }
}
