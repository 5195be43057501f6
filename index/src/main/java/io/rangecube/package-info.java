/** Schemas and reading. Start at {@link io.rangecube.Schema} and {@link io.rangecube.Cube}. */
@NullMarked
package io.rangecube;

import org.jspecify.annotations.NullMarked;
