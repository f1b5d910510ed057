/**
 * The log: every change in arrival order, in checksummed blocks. It is the truth, and all else is
 * derived from it. A record's number is its <em>position</em>.
 */
@NullMarked
package dev.whorl.index.log;

import org.jspecify.annotations.NullMarked;
