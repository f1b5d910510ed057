/**
 * Whole backup commands, ours beside other programs', timed on a series of versions of one input.
 */
@NullMarked
package dev.whorl.bench.backup;

import org.jspecify.annotations.NullMarked;
