package dev.whorl.cli.command;

import dev.whorl.cli.print.Output;

/** A command that does something. Picocli fills its annotated fields, and then it runs once. */
public abstract class Action extends CommonOptions {
  /**
   * Does the work and prints the result. What stops it is thrown, as a {@link Failure} if the
   * wording matters.
   */
  protected abstract Exit run(Environment environment, Output output);
}
