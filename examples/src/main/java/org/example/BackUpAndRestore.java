package org.example;

import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryOptions;
import java.nio.file.Path;
import java.util.Objects;

/** Saves a folder in an encrypted repository, and writes it out again. */
public final class BackUpAndRestore {
  private BackUpAndRestore() {}

  /** Takes the repository, a folder and a target, and the password from {@code WHORL_PASSWORD}. */
  public static void main(String[] arguments) {
    String password = Objects.requireNonNull(System.getenv("WHORL_PASSWORD"), "set WHORL_PASSWORD");
    long added =
        run(
            Path.of(arguments[0]),
            password.toCharArray(),
            Path.of(arguments[1]),
            Path.of(arguments[2]));
    System.out.println(added + " bytes added");
  }

  /** Returns the bytes by which the repository grew. */
  static long run(Path directory, char[] password, Path folder, Path target) {
    RepositoryOptions options = RepositoryOptions.defaults().withPassword(password);
    try (Repository repository = Repository.openOrInit(directory, options)) {
      BackupResult saved = repository.backup(folder);
      requireWhole(saved);
      requireWhole(repository.restore(saved.snapshot(), target));
      return saved.bytesAdded();
    }
  }

  /** Trouble with one file does not stop an operation, so its outcome must be looked at. */
  private static void requireWhole(Outcome outcome) {
    if (outcome.problemCount() > 0) {
      throw new IllegalStateException(outcome.problems().getFirst().message());
    }
  }
}
