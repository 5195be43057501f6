/** Internal: turns the results of the cases into tables and charts. */
@NullMarked
package io.rangecube.bench.report;

import org.jspecify.annotations.NullMarked;
