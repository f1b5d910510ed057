package dev.whorl.index.engine;

import dev.whorl.index.lookup.Finder;

/**
 * What one call sees of the index. Nothing that it leads to is freed while the call's {@link Pin}
 * is held.
 */
record View(Generation generation, Finder finder) {}
