/** The Bloom filter, which turns away most new fingerprints before they cost a read. */
@NullMarked
package dev.whorl.index.filter;

import org.jspecify.annotations.NullMarked;
