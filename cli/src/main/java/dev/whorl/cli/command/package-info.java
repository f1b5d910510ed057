/** What all commands share: their base classes, parsing, exit codes and the wording of failures. */
@NullMarked
package dev.whorl.cli.command;

import org.jspecify.annotations.NullMarked;
