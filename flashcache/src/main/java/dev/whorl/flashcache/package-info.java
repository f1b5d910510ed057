/**
 * A cache on flash that stores each distinct block once, after Li and others' CacheDedup. {@link
 * dev.whorl.flashcache.FlashCache} holds real bytes, and {@link
 * dev.whorl.flashcache.CacheSimulator} runs the same policies on a trace.
 */
@NullMarked
package dev.whorl.flashcache;

import org.jspecify.annotations.NullMarked;
