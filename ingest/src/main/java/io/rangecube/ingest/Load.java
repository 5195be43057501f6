package io.rangecube.ingest;

import java.time.Instant;
import java.util.List;

/**
 * One load of files into a cube with time, as it was made. Some of its rows may since have been deleted or replaced. Later releases may add fields.
 *
 * @param files the names of its files
 * @param first the time of its earliest row
 * @param last that of its latest
 * @param rows how many it added
 */
public record Load(List<String> files, Instant first, Instant last, long rows) {}
