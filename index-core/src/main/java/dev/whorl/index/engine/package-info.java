/**
 * Joins a log, memtables and a store's table into an index.
 *
 * <pre>
 * lookup    pins the current view, and takes no lock
 * change    looks up likewise; then locks the log, checks what is newer than its lookup, and appends
 * maintain  flush, merge, checkpoint, compact: bounded steps, each of which publishes a view
 * </pre>
 */
@NullMarked
package dev.whorl.index.engine;

import org.jspecify.annotations.NullMarked;
