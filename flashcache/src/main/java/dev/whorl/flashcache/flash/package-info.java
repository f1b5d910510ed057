/**
 * The cache's folder and its files. {@link dev.whorl.flashcache.flash.Blocks} joins a policy to
 * real bytes, and knows no origin.
 */
@NullMarked
package dev.whorl.flashcache.flash;

import org.jspecify.annotations.NullMarked;
