/** The {@code whorl} command: finds the command that the arguments name, and runs it. */
@NullMarked
package dev.whorl.cli;

import org.jspecify.annotations.NullMarked;
