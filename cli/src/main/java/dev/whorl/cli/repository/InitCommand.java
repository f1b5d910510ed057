package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import picocli.CommandLine.Command;

/** {@code whorl init}. */
@Command(
    description = "Create a repository in a new or empty folder.",
    footer = {"%nExample:", "  whorl init -r /mnt/backups"})
public final class InitCommand extends RepositoryAction {
  @Override
  protected Exit run(Environment environment, Output output) {
    create(environment, output).close();
    output.json().put("repository", directory(environment).toString()).put("encrypted", false);
    return Exit.DONE;
  }
}
