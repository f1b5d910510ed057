/** Deduplicating backup and restore. Start at {@link dev.whorl.pipeline.Repository}. */
@NullMarked
package dev.whorl.pipeline;

import org.jspecify.annotations.NullMarked;
