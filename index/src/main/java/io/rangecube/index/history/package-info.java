/** Internal: single events in order of time, by which a cancel finds its event and what a cell holds without it. */
@NullMarked
package io.rangecube.index.history;

import org.jspecify.annotations.NullMarked;
