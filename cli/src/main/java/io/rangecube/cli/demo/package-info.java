/** Internal: a generated trading day, and the second process that queries it. */
@NullMarked
package io.rangecube.cli.demo;

import org.jspecify.annotations.NullMarked;
