/** Internal: the commands, which parse arguments and call the public API. */
@NullMarked
package io.rangecube.cli;

import org.jspecify.annotations.NullMarked;
