/** Internal: the series of a trading feed, as a tree of leaves over time and an open tail. */
@NullMarked
package io.rangecube.index.timeline;

import org.jspecify.annotations.NullMarked;
