/** Reads containers back, and tells which of their regions are damaged. */
@NullMarked
package dev.whorl.pipeline.verify;

import org.jspecify.annotations.NullMarked;
