/** Internal: the query options that several commands share, and their answers. */
@NullMarked
package io.rangecube.cli.query;

import org.jspecify.annotations.NullMarked;
