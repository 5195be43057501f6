/**
 * Internal: turns the rows of files into events. A row passes through the packages in this order, and each knows only
 * those before it.
 *
 * <ol>
 *   <li>{@code table} opens a file and cuts it into chunks of rows.
 *   <li>{@code row} parses a chunk, with the parsers of {@code value} and {@code compute}, as {@code option} says.
 *   <li>{@code schema} infers decimals and bounds from the rows, and {@code warning} looks for what is probably not meant.
 *   <li>{@code run} sends the rows to the writer, and uses {@code spill} to sort them or to drop repeats.
 * </ol>
 */
@NullMarked
package io.rangecube.ingest.load;

import org.jspecify.annotations.NullMarked;
