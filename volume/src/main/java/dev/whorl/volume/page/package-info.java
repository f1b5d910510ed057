/**
 * The volume's one file: where things lie in it, its header, and the cache of its metadata pages.
 */
@NullMarked
package dev.whorl.volume.page;

import org.jspecify.annotations.NullMarked;
