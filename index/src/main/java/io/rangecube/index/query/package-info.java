/** Internal: the read API over mapped cuboids. */
@NullMarked
package io.rangecube.index.query;

import org.jspecify.annotations.NullMarked;
