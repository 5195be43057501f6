/** Small programs that embed rangecube. All their data is generated. */
@NullMarked
package io.rangecube.examples;

import org.jspecify.annotations.NullMarked;
