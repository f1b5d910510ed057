package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import picocli.CommandLine.Command;

/** {@code whorl diff}. */
@Command(
    description = "Diff.",
    footer = {"%nExample:", "  whorl diff"})
public final class DiffCommand extends RepositoryAction {
  @Override
  protected Exit run(Environment environment, Output output) {
    throw new UnsupportedOperationException();
  }
}
