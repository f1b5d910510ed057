/** Patterns that choose files by their paths, which are bytes. */
@NullMarked
package dev.whorl.pipeline.select;

import org.jspecify.annotations.NullMarked;
