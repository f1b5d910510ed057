/** The command behind {@code scripts/bench}: picks parts, runs them, and keeps their results. */
@NullMarked
package dev.whorl.bench;

import org.jspecify.annotations.NullMarked;
