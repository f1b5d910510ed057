/** Cuts bytes into chunks by their content, and names each chunk by its fingerprint. */
@NullMarked
package dev.whorl.pipeline.chunk;

import org.jspecify.annotations.NullMarked;
