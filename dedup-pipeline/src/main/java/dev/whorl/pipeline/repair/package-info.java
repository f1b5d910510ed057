/** Saves what can be saved of damaged files, and drops the rest. */
@NullMarked
package dev.whorl.pipeline.repair;

import org.jspecify.annotations.NullMarked;
