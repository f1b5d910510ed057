/** Fingerprint traces: text files with one fingerprint a line, in the order of their data. */
@NullMarked
package dev.whorl.cli.trace;

import org.jspecify.annotations.NullMarked;
