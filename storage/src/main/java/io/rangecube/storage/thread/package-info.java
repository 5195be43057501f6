/** Internal. The threads that run Agrona agents, and the ways in which they and their callers wait. */
@NullMarked
package io.rangecube.storage.thread;

import org.jspecify.annotations.NullMarked;
