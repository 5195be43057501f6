/** Internal: pictures of a query's rows. */
@NullMarked
package io.rangecube.cli.chart;

import org.jspecify.annotations.NullMarked;
