/** Internal: the paper's prefix sums and max trees over full arrays (§3 to §7). */
@NullMarked
package io.rangecube.index.dense;

import org.jspecify.annotations.NullMarked;
