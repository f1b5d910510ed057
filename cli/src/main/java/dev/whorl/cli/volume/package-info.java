/** {@code whorl volume}: making, serving and looking after a deduplicating block volume. */
@NullMarked
package dev.whorl.cli.volume;

import org.jspecify.annotations.NullMarked;
