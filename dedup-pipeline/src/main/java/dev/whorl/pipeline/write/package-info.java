/** Reads sources in blocks, cuts and hashes them on workers, and builds their recipes. */
@NullMarked
package dev.whorl.pipeline.write;

import org.jspecify.annotations.NullMarked;
