/**
 * The part {@code dasm}: the time that a modelled hard disk spends on one restore, for each way of
 * using the same memory.
 */
@NullMarked
package dev.whorl.bench.restore;

import org.jspecify.annotations.NullMarked;
