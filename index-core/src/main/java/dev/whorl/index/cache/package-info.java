/** Runs of the log, held in DRAM off the heap. */
@NullMarked
package dev.whorl.index.cache;

import org.jspecify.annotations.NullMarked;
