/** An open volume: the read path, the write paths, and the threads that work behind them. */
@NullMarked
package dev.whorl.volume.path;

import org.jspecify.annotations.NullMarked;
