/** Internal: what a cube remembers of each feed's sequence numbers, so that it takes every message once. */
@NullMarked
package io.rangecube.index.sequence;

import org.jspecify.annotations.NullMarked;
