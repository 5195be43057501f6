/** Internal: what a writer and its readers share between processes: the live file, locks and pins. */
@NullMarked
package io.rangecube.storage.sharing;

import org.jspecify.annotations.NullMarked;
