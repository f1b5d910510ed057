/** The cache in front of files that never change, as the pipeline uses it. */
@NullMarked
package dev.whorl.flashcache.files;

import org.jspecify.annotations.NullMarked;
