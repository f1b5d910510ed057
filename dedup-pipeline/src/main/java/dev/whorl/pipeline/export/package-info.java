/**
 * Writes part of a snapshot to a stream: a file as its bytes, a folder as a tar archive. A stream
 * cannot take anything back, so both stop at the first damage. A file can also be read at any
 * position.
 */
@NullMarked
package dev.whorl.pipeline.export;

import org.jspecify.annotations.NullMarked;
