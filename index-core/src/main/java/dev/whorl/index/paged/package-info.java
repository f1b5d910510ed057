/**
 * What the stores for block devices share: a table of pages sorted by hash, the buffer of entries
 * that wait to be merged into it, and the division of memory. A store decides where pages lie and
 * when they are merged, in a {@link dev.whorl.index.paged.PageFile}.
 */
@NullMarked
package dev.whorl.index.paged;

import org.jspecify.annotations.NullMarked;
