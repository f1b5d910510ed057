/**
 * Follows recipes, and gives the verified bytes of a content: as a stream, by range, or in bulk.
 */
@NullMarked
package dev.whorl.pipeline.read;

import org.jspecify.annotations.NullMarked;
