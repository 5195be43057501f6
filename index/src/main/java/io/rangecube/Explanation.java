package io.rangecube;

/**
 * How a query was answered. A read is one stored event, cell, prefix sum or tree node, whatever the measures.
 * Immutable. Only this library makes one, and later releases may add fields.
 *
 * @param cuboid the index that gave the values
 * @param rows the rows of the result
 * @param predictedReads the planner's estimate of the reads for the values
 * @param actualReads the reads for the values
 * @param scanned whether the indexes could not answer, so that the selected events were read one by one
 */
public record Explanation(Cuboid cuboid, long rows, long predictedReads, long actualReads, boolean scanned) {}
