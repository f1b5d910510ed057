package dev.whorl.cli.repository;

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

/** The way into one repository: its location, and its password from wherever that comes. */
final class Door {
  /**
   * Where a password may be given.
   *
   * @param option the one that names {@code file}
   * @param none whether the user has said that there is no password
   */
  record Key(String option, @Nullable Path file, String variable, boolean none) {}

  private final Environment environment;
  private final String location;
  private final RepositoryOptions options;
  private final Key key;

  /** It is read only once, because its file may be a pipe. */
  private char @Nullable [] givenPassword;

  /** One to try before asking, and to create with. */
  private Optional<char[]> suggestion = Optional.empty();

  Door(Environment environment, String location, RepositoryOptions options, Key key) {
    this.environment = environment;
    this.location = location;
    this.options = options;
    this.key = key;
  }

  void suggestPasswordOf(Door other) {
    suggestion = other.givenPassword();
  }

  /** For messages. */
  String name() {
    return isAddress() ? location : RawPath.of(RawText.path(location)).toString();
  }

  private boolean isAddress() {
    return location.regionMatches(true, 0, "s3:", 0, 3) || location.contains("://");
  }

  private Repository open(Optional<char[]> password) {
    RepositoryOptions all = password.map(options::withPassword).orElse(options);
    return isAddress()
        ? Failure.checking(() -> Repository.open(location, all))
        : Repository.open(RawText.path(location), all);
  }

  Repository open() {
    Optional<char[]> given = givenPassword();
    try {
      return open(given);
    } catch (WrongPasswordException e) {
      if (given.isPresent()) {
        throw Passwords.refusal(
            String.valueOf(e.getMessage()), "That password came from " + passwordSource() + ".");
      }
      return openBySuggestion().orElseGet(() -> openByAsking(e));
    }
  }

  private Optional<Repository> openBySuggestion() {
    try {
      return suggestion.map(password -> open(Optional.of(password)));
    } catch (WrongPasswordException _) {
      return Optional.empty();
    }
  }

  private Repository openByAsking(WrongPasswordException need) {
    String advice =
        emptyVariable()
            .map(name -> name + " is set, but empty.")
            .orElse("Give " + key.option + " FILE, or set " + key.variable + ".");
    Keyboard keyboard =
        keyboard().orElseThrow(() -> Passwords.refusal(String.valueOf(need.getMessage()), advice));
    String question = "Password for " + name() + ": ";
    for (int tries = 1; ; tries++) {
      try {
        return open(Passwords.ask(keyboard, (tries == 1 ? "" : "That was wrong. ") + question));
      } catch (WrongPasswordException e) {
        if (tries == Passwords.TRIES) {
          throw e;
        }
      }
    }
  }

  Repository create(Output output) {
    RepositoryOptions all =
        givenPassword()
            .or(() -> key.none ? Optional.empty() : suggestion)
            .or(() -> choosePassword(output))
            .map(options::withPassword)
            .orElse(options);
    Repository repository =
        isAddress()
            ? Failure.checking(() -> Repository.init(location, all))
            : Repository.init(RawText.path(location), all);
    output.note("Created a repository at " + name() + ".");
    output.note(
        repository.isEncrypted()
            ? "It is encrypted. Keep the password safe: without it, nobody can restore the backups."
            : "It is not encrypted: anyone who can read that "
                + (isAddress() ? "bucket" : "folder")
                + " can read the backups.");
    return repository;
  }

  private Optional<char[]> choosePassword(Output output) {
    Optional<String> empty = emptyVariable();
    // As a rule a secret has failed to load, and its owner expects secrecy.
    if (empty.isPresent() && !key.none) {
      throw Passwords.refusal(
          empty.get() + " is set, but empty",
          "Give a password, or --no-encryption for a repository that anyone can read.");
    }
    return keyboard()
        .flatMap(
            keyboard -> {
              requireNone();
              return Passwords.choose(
                  keyboard, "Password for the new repository (empty for no encryption): ", output);
            });
  }

  /** Spares the user typing a password twice for nothing. */
  private void requireNone() {
    try {
      open(Optional.empty()).close();
    } catch (NoRepositoryException _) {
      return;
    } catch (WrongPasswordException _) {
      // There is one, and it is encrypted.
    }
    throw new Failure(Exit.FAILED, name() + " holds a repository already", "");
  }

  private Optional<char[]> givenPassword() {
    if (givenPassword == null) {
      givenPassword = Passwords.given(environment, key.file, key.variable).orElse(null);
    }
    if (givenPassword != null && key.none) {
      throw Passwords.refusal(
          "--no-encryption contradicts the password from " + passwordSource(),
          "Leave out one of them.");
    }
    return Optional.ofNullable(givenPassword);
  }

  private String passwordSource() {
    if (key.file != null) {
      return key.option;
    }
    return environment.variable(key.variable + "_FILE").isPresent()
        ? key.variable + "_FILE"
        : key.variable;
  }

  private Optional<String> emptyVariable() {
    return Stream.of(key.variable + "_FILE", key.variable)
        .filter(name -> "".equals(environment.variables().get(name)))
        .findFirst();
  }

  private Optional<Keyboard> keyboard() {
    return key.none ? Optional.empty() : environment.keyboard();
  }
}
