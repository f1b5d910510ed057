/**
 * The map, the counts and the fingerprints. The first two are used under the lock of their tables.
 */
@NullMarked
package dev.whorl.volume.table;

import org.jspecify.annotations.NullMarked;
