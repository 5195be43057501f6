/** Internal: the choice of dimensions, cuboids and block sizes for a query log (§9). */
@NullMarked
package io.rangecube.index.advisor;

import org.jspecify.annotations.NullMarked;
