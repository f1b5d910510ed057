/**
 * The store for SSDs: a bucket is one page, read directly with many in flight, and the table is
 * merged a small slice at a time.
 */
@NullMarked
package dev.whorl.ssdindex;

import org.jspecify.annotations.NullMarked;
