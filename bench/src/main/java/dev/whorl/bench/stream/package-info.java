/** Backup streams held in memory, each with the verdict that every fingerprint must get. */
@NullMarked
package dev.whorl.bench.stream;

import org.jspecify.annotations.NullMarked;
