/**
 * The flash cache: its policies on real content, its overhead under fio, and restores through it.
 */
@NullMarked
package dev.whorl.bench.cache;

import org.jspecify.annotations.NullMarked;
