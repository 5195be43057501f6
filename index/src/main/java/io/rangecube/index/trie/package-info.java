/** Internal: small copy-on-write containers in blocks. */
@NullMarked
package io.rangecube.index.trie;

import org.jspecify.annotations.NullMarked;
