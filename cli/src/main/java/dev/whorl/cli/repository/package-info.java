/** The commands that work on a repository, one class each. */
@NullMarked
package dev.whorl.cli.repository;

import org.jspecify.annotations.NullMarked;
