/** Internal: measure expressions, their lanes, and the stored form of a schema. */
@NullMarked
package io.rangecube.index.schema;

import org.jspecify.annotations.NullMarked;
