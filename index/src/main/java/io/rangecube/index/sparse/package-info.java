/** Internal: sparse series, as dense regions and outliers in an R*-tree (§10.2, §10.3). */
@NullMarked
package io.rangecube.index.sparse;

import org.jspecify.annotations.NullMarked;
