/** {@code whorl cache}: serving and flushing a flash cache, and simulating one on block traces. */
@NullMarked
package dev.whorl.cli.cache;

import org.jspecify.annotations.NullMarked;
