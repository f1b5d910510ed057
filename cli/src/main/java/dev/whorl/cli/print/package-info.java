/** All that the command prints: text, JSON, messages and the progress bar. */
@NullMarked
package dev.whorl.cli.print;

import org.jspecify.annotations.NullMarked;
