package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryKey;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code whorl key}. It is no group, so that {@code -r} may stand before the verb too. */
@Command(
    description = "List, add, remove or change the passwords of an encrypted repository.",
    footer = {
      "%nExample:",
      "  whorl key list -r /mnt/backups",
      "  whorl key add -r /mnt/backups --new-password-file colleague.txt",
      "  whorl key remove -r /mnt/backups 5c1f09aa",
      "  whorl key passwd -r /mnt/backups"
    })
public final class KeyCommand extends RepositoryAction {
  @Parameters(
      index = "0",
      paramLabel = "VERB",
      description = "list the keys, add one, remove one, or passwd to replace the one in use.")
  String verb = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "KEY",
      description = "For remove: an id, or a unique prefix of one.")
  String key = "";

  @Option(
      names = "--new-password-file",
      paramLabel = "FILE",
      description =
          "For add and passwd. Default: $WHORL_NEW_PASSWORD_FILE, $WHORL_NEW_PASSWORD, or a prompt.")
  @Nullable Path newPasswordFile;

  @Override
  Exit perform(Environment environment, Output output) {
    checkUsage();
    try (Repository repository = open(environment)) {
      if (!repository.isEncrypted() && !verb.equals("list")) {
        throw new Failure(
            Exit.FAILED,
            "the repository at "
                + door(environment).name()
                + " is not encrypted, and cannot have keys",
            "Only a new repository can be given a password.");
      }
      switch (verb) {
        case "add" ->
            print(
                "Added key %s.", repository.addKey(newPassword(environment, output)).id(), output);
        case "passwd" ->
            print(
                "Changed the password. Its key is now %s.",
                repository.changePassword(newPassword(environment, output)).id(), output);
        case "remove" -> print("Removed key %s.", repository.removeKey(key), output);
        default -> list(repository.keys(), output);
      }
    }
    return Exit.DONE;
  }

  private void checkUsage() {
    if (!List.of("list", "add", "remove", "passwd").contains(verb)) {
      throw Failure.usage("unknown verb '" + verb + "'", "Give list, add, remove or passwd.");
    }
    if (verb.equals("remove") && key.isEmpty()) {
      throw Failure.usage("no key was named", "'whorl key list' shows their ids.");
    }
    // The argument is not quoted, since it may be a password.
    if (!verb.equals("remove") && !key.isEmpty()) {
      throw Failure.usage(
          "'key " + verb + "' takes no further argument", "See 'whorl key --help'.");
    }
    if (newPasswordFile != null && !verb.equals("add") && !verb.equals("passwd")) {
      throw Failure.usage("--new-password-file is only for add and passwd", "");
    }
  }

  private char[] newPassword(Environment environment, Output output) {
    return Passwords.given(environment, newPasswordFile, "WHORL_NEW_PASSWORD")
        .or(
            () ->
                environment
                    .keyboard()
                    .flatMap(keyboard -> Passwords.choose(keyboard, "New password: ", output)))
        .orElseThrow(
            () ->
                Passwords.refusal(
                    "no new password was given",
                    "Give --new-password-file FILE, or set WHORL_NEW_PASSWORD."));
  }

  private static void print(String sentence, String id, Output output) {
    output.line(sentence.replace("%s", shortId(id)));
    output.json().put("key", id);
  }

  private static void list(List<RepositoryKey> keys, Output output) {
    output.line(keys.isEmpty() ? "No keys: the repository is not encrypted." : "ID        Created");
    Json json = output.json().array("keys");
    for (RepositoryKey each : keys) {
      output.line(
          shortId(each.id())
              + "  "
              + Words.time(each.created())
              + (each.isInUse() ? "  in use" : ""));
      json.object()
          .put("id", each.id())
          .put("created", each.created().toString())
          .put("inUse", each.isInUse())
          .end();
    }
    json.end();
  }
}
