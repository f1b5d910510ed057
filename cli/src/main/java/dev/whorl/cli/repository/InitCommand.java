package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.pipeline.Repository;
import picocli.CommandLine.Command;

/** {@code whorl init}. */
@Command(
    description =
        "Create a repository in a new or empty folder, or a bucket. With a password, it is encrypted.",
    footer = {"%nExample:", "  whorl init -r /mnt/backups --password-file ~/.whorl-password"})
public final class InitCommand extends RepositoryAction {
  @Override
  Exit perform(Environment environment, Output output) {
    try (Repository repository = create(environment, output)) {
      output
          .json()
          .put("repository", door(environment).name())
          .put("encrypted", repository.isEncrypted());
    }
    return Exit.DONE;
  }
}
