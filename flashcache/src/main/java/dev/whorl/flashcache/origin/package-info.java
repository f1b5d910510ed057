/** What a cache stands in front of, and how it tells whether that is the same and unchanged. */
@NullMarked
package dev.whorl.flashcache.origin;

import org.jspecify.annotations.NullMarked;
