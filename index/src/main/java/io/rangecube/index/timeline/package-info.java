/** Internal: series over time alone, as packed 60-way trees of prefix sums and extremes. */
@NullMarked
package io.rangecube.index.timeline;

import org.jspecify.annotations.NullMarked;
