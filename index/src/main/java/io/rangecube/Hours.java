package io.rangecube;

import java.time.LocalTime;

/**
 * A part of every day on a cube's wall clock. Hours whose end is not after their start run across midnight. Immutable.
 *
 * @param from the start, which is included
 * @param to the end, which is not
 */
public record Hours(LocalTime from, LocalTime to) {}
