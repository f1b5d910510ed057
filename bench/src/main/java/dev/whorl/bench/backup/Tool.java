package dev.whorl.bench.backup;

import dev.whorl.bench.result.Subject;
import java.io.IOException;
import java.nio.file.Path;

/**
 * A backup program, as the commands that a user would type. Each runs with a {@code home} folder of
 * its own, which holds the repository and any cache.
 */
interface Tool extends Subject {
  /** The program with these arguments, pointed at the repository. */
  ProcessBuilder command(Path home, String... arguments);

  default ProcessBuilder init(Path home) {
    return command(home, "init");
  }

  /** Backs up a file or folder of the working directory. */
  default ProcessBuilder backup(Path home, String name) {
    return command(home, "backup", name);
  }

  /** Restores the latest backup, so that it appears as {@code target/name}. */
  default ProcessBuilder restore(Path home, Path target) throws IOException {
    return command(home, "restore", "latest", "--target", target.toString());
  }

  static Path repository(Path home) {
    return home.resolve("repository");
  }
}
