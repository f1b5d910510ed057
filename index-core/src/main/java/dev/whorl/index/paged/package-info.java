/**
 * What the stores for block devices share: a table of sorted runs in levels, its filter, the
 * digests of its pages, and the division of memory. Hashes here have 48 bits.
 */
@NullMarked
package dev.whorl.index.paged;

import org.jspecify.annotations.NullMarked;
