/** Internal: events as the engine takes them, and the lanes that they contribute to cells. */
@NullMarked
package io.rangecube.index.event;

import org.jspecify.annotations.NullMarked;
