package io.rangecube.ingest;

import java.time.Instant;
import java.util.List;

/**
 * A row that {@link Loader#read} gives. Immutable. Only this library makes one, and later releases may add fields.
 *
 * @param columns the names of the file's columns
 * @param fields the row's text in each of them
 * @param members the members that were asked for, or none if it has no times
 * @param times the times that were asked for, or none if any of them is blank
 */
public record FileRow(List<String> columns, List<String> fields, List<String> members, List<Instant> times) {}
