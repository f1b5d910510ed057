/**
 * Derived state on its way to and from a file: a frame header, the log's generation, the state, and
 * a checksum of all that.
 */
@NullMarked
package dev.whorl.index.checkpoint;

import org.jspecify.annotations.NullMarked;
