/** Carries an operation's progress and problems to its listeners, and into its result. */
@NullMarked
package dev.whorl.pipeline.report;

import org.jspecify.annotations.NullMarked;
