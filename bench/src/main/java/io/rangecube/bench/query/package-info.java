/** Internal: the cases that time queries. */
@NullMarked
package io.rangecube.bench.query;

import org.jspecify.annotations.NullMarked;
