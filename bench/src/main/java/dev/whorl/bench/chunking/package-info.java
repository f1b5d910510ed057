/** Chunking alone, with each test for hints and with none. */
@NullMarked
package dev.whorl.bench.chunking;

import org.jspecify.annotations.NullMarked;
