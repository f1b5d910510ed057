/**
 * Folder listings, stored as deduplicated content. A listing is its entries end to end, in the
 * order of their names, and is written and read as a stream. Nothing in it is trusted on reading.
 */
@NullMarked
package dev.whorl.pipeline.tree;

import org.jspecify.annotations.NullMarked;
