/** The cache as a block device: the read path, the three write policies, and writing back. */
@NullMarked
package dev.whorl.flashcache.serve;

import org.jspecify.annotations.NullMarked;
