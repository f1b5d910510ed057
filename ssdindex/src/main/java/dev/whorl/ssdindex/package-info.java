/** The store for SSDs: a bucket is one page, read directly with many in flight. */
@NullMarked
package dev.whorl.ssdindex;

import org.jspecify.annotations.NullMarked;
