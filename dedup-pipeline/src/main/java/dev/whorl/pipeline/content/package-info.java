/**
 * Byte streams of any length, stored as deduplicated chunks and named by a small {@link
 * dev.whorl.pipeline.content.Content}. Start at {@link dev.whorl.pipeline.content.ContentStore}.
 */
@NullMarked
package dev.whorl.pipeline.content;

import org.jspecify.annotations.NullMarked;
