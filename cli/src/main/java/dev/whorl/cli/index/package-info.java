/**
 * The commands that work on a fingerprint index by itself, and those that measure a device and make
 * traces for it.
 */
@NullMarked
package dev.whorl.cli.index;

import org.jspecify.annotations.NullMarked;
