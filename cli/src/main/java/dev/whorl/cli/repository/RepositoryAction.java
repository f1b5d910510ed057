package dev.whorl.cli.repository;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Keyboard;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.text.RawText;
import dev.whorl.pipeline.NoRepositoryException;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryOptions;
import dev.whorl.pipeline.WrongPasswordException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that works on a repository: the options that say which, and the ways to open it. */
public abstract class RepositoryAction extends Action {
  private static final int SHORT_ID_DIGITS = 8;
  private static final String PASSWORD = "WHORL_PASSWORD";

  @Option(
      names = {"-r", "--repo", "--repository"},
      paramLabel = "REPO",
      order = -2,
      description = "The repository's folder. Default: $WHORL_REPOSITORY.")
  @Nullable String location;

  @Option(
      names = "--index-dir",
      paramLabel = "DIR",
      order = 50,
      description = "Keep the index here, not in REPO/index.")
  @Nullable Path indexDirectory;

  @Option(
      names = "--password-file",
      paramLabel = "FILE",
      order = 51,
      description =
          "Read the password from this file. Default: $WHORL_PASSWORD_FILE, $WHORL_PASSWORD, or a prompt.")
  @Nullable Path passwordFile;

  @Option(
      names = "--no-encryption",
      order = 52,
      description = "The repository is, or is to be, without a password: do not ask for one.")
  boolean noEncryption;

  @Mixin CacheDirOptions cache = new CacheDirOptions();

  /** It is read only once, because its file may be a pipe. */
  private char @Nullable [] givenPassword;

  RepositoryAction() {}

  @Override
  protected final Exit run(Environment environment, Output output) {
    try (HeapWatch _ = watchHeap()) {
      return perform(environment, output);
    }
  }

  HeapWatch watchHeap() {
    return new HeapWatch();
  }

  /** The command's own part of {@link #run}. */
  abstract Exit perform(Environment environment, Output output);

  final Repository open(Environment environment) {
    Path directory = directory(environment);
    Optional<char[]> given = givenPassword(environment);
    try {
      return Repository.open(directory, options(given));
    } catch (WrongPasswordException e) {
      if (given.isPresent()) {
        throw Passwords.refusal(
            String.valueOf(e.getMessage()),
            "That password came from " + passwordSource(environment) + ".");
      }
      Keyboard keyboard =
          keyboard(environment)
              .orElseThrow(
                  () ->
                      Passwords.refusal(
                          String.valueOf(e.getMessage()),
                          emptyVariable(environment)
                              .map(name -> name + " is set, but empty.")
                              .orElse("Give --password-file FILE, or set WHORL_PASSWORD.")));
      return openByAsking(directory, keyboard);
    }
  }

  private Repository openByAsking(Path directory, Keyboard keyboard) {
    String question = "Password for " + RawPath.of(directory) + ": ";
    for (int tries = 1; ; tries++) {
      try {
        return Repository.open(
            directory,
            options(Passwords.ask(keyboard, (tries == 1 ? "" : "That was wrong. ") + question)));
      } catch (WrongPasswordException e) {
        if (tries == Passwords.TRIES) {
          throw e;
        }
      }
    }
  }

  final Repository create(Environment environment, Output output) {
    Path directory = directory(environment);
    Repository repository =
        Repository.init(
            directory,
            options(givenPassword(environment).or(() -> choosePassword(environment, output))));
    output.note("Created a repository at " + RawPath.of(directory) + ".");
    output.note(
        repository.isEncrypted()
            ? "It is encrypted. Keep the password safe: without it, nobody can restore the backups."
            : "It is not encrypted: anyone who can read that folder can read the backups.");
    return repository;
  }

  private Optional<char[]> choosePassword(Environment environment, Output output) {
    Optional<String> empty = emptyVariable(environment);
    // As a rule a secret has failed to load, and its owner expects secrecy.
    if (empty.isPresent() && !noEncryption) {
      throw Passwords.refusal(
          empty.get() + " is set, but empty",
          "Give a password, or --no-encryption for a repository that anyone can read.");
    }
    return keyboard(environment)
        .flatMap(
            keyboard -> {
              requireNone(directory(environment));
              return Passwords.choose(
                  keyboard, "Password for the new repository (empty for no encryption): ", output);
            });
  }

  /** Spares the user typing a password twice for nothing. */
  private void requireNone(Path directory) {
    try {
      Repository.open(directory, options(Optional.empty())).close();
    } catch (NoRepositoryException _) {
      return;
    } catch (WrongPasswordException _) {
      // There is one, and it is encrypted.
    }
    throw new Failure(Exit.FAILED, RawPath.of(directory) + " holds a repository already", "");
  }

  final Path directory(Environment environment) {
    String named =
        location != null ? location : environment.variable("WHORL_REPOSITORY").orElse("");
    if (named.isEmpty()) {
      throw Failure.usage("no repository was named", "Give -r REPO, or set WHORL_REPOSITORY.");
    }
    if (named.startsWith("s3:") || named.contains("://")) {
      throw Failure.usage(
          "cannot use " + named + ": this version keeps repositories only in folders",
          "Give the path of a folder.");
    }
    return RawText.path(named);
  }

  private Optional<char[]> givenPassword(Environment environment) {
    if (givenPassword == null) {
      givenPassword = Passwords.given(environment, passwordFile, PASSWORD).orElse(null);
    }
    if (givenPassword != null && noEncryption) {
      throw Passwords.refusal(
          "--no-encryption contradicts the password from " + passwordSource(environment),
          "Leave out one of them.");
    }
    return Optional.ofNullable(givenPassword);
  }

  private String passwordSource(Environment environment) {
    if (passwordFile != null) {
      return "--password-file";
    }
    return environment.variable(PASSWORD + "_FILE").isPresent() ? PASSWORD + "_FILE" : PASSWORD;
  }

  private static Optional<String> emptyVariable(Environment environment) {
    return Stream.of(PASSWORD + "_FILE", PASSWORD)
        .filter(name -> "".equals(environment.variables().get(name)))
        .findFirst();
  }

  private Optional<Keyboard> keyboard(Environment environment) {
    return noEncryption ? Optional.empty() : environment.keyboard();
  }

  private RepositoryOptions options(Optional<char[]> password) {
    RepositoryOptions options =
        password
            .map(RepositoryOptions.defaults()::withPassword)
            .orElse(RepositoryOptions.defaults());
    return cache.apply(
        indexDirectory == null ? options : options.withIndexDirectory(indexDirectory));
  }

  static String shortId(String id) {
    return id.substring(0, Math.min(SHORT_ID_DIGITS, id.length()));
  }
}
