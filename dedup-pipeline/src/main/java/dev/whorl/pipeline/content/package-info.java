/** The reference to a stored byte stream, which listings and snapshots hold. */
@NullMarked
package dev.whorl.pipeline.content;

import org.jspecify.annotations.NullMarked;
