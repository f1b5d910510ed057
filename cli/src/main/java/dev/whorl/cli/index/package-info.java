/**
 * The commands that work on a fingerprint index by itself, and the one that makes traces for it.
 */
@NullMarked
package dev.whorl.cli.index;

import org.jspecify.annotations.NullMarked;
