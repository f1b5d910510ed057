/** Writes a snapshot's file or folder to a stream. */
@NullMarked
package dev.whorl.pipeline.export;

import org.jspecify.annotations.NullMarked;
