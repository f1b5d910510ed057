/** Runs of the log and pages of the table, held in DRAM off the heap. */
@NullMarked
package dev.whorl.index.cache;

import org.jspecify.annotations.NullMarked;
