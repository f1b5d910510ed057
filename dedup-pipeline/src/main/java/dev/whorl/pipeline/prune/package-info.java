/**
 * Frees what no snapshot needs, by deleting containers and copying the live chunks of sparse ones.
 */
@NullMarked
package dev.whorl.pipeline.prune;

import org.jspecify.annotations.NullMarked;
