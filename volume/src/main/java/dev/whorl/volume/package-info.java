/**
 * A thin block device that stores each distinct block once, after Chen and Shen's OrderMergeDedup.
 * Start at {@link dev.whorl.volume.Volume}.
 */
@NullMarked
package dev.whorl.volume;

import org.jspecify.annotations.NullMarked;
