/**
 * Joins a log, a store and the lookups into an index, and decides when to checkpoint, compact and
 * rebuild.
 */
@NullMarked
package dev.whorl.index.engine;

import org.jspecify.annotations.NullMarked;
