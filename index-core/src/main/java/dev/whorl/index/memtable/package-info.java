/** The newest entries, which wait in DRAM until the background moves them into the table. */
@NullMarked
package dev.whorl.index.memtable;

import org.jspecify.annotations.NullMarked;
