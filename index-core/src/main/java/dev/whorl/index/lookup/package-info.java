/**
 * Finding fingerprints: filter, cache and device in turn, as He, Zhang, Liu and Wang describe it,
 * and the counts of each stage.
 */
@NullMarked
package dev.whorl.index.lookup;

import org.jspecify.annotations.NullMarked;
