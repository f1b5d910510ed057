package dev.whorl.cli;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.text.RawText;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * The run from which the launcher records a cache of classes: the commands of every day, in one
 * process.
 */
final class Training {
  private Training() {}

  /** Takes a scratch folder, a folder to back up, and "s3" to keep the repository in a bucket. */
  static void main(String[] arguments) throws IOException {
    String[] folders = Invocation.arguments(arguments);
    boolean inBucket = folders[2].equals("s3");
    Map<String, String> variables = new HashMap<>(inBucket ? TrainingBucket.start() : Map.of());
    variables.put(
        "WHORL_REPOSITORY", inBucket ? TrainingBucket.LOCATION : folders[0] + "/repository");
    variables.put("WHORL_PASSWORD", "training");
    variables.put("XDG_CACHE_HOME", folders[0]);
    Environment environment = Main.environment(variables);
    run(environment, "backup", "--init", "--json", folders[1]);
    // A tar takes a way of its own through backup and restore.
    String tar = folders[0] + "/training.tar";
    try (OutputStream out = Files.newOutputStream(RawText.path(tar))) {
      run(
          new Environment(
              environment.in(),
              out,
              environment.err(),
              variables,
              Optional.empty(),
              Optional.empty()),
          "dump",
          "latest",
          "/");
    }
    run(environment, "backup", folders[1]);
    run(environment, "backup", folders[1], tar);
    run(environment, "snapshots");
    run(environment, "restore", "latest", "--target", folders[0] + "/restored");
    run(environment, "forget", "--keep-last", "1", "--prune", "--max-unused", "0");
    run(environment, "check", "--read-data");
    System.exit(0);
  }

  private static void run(Environment environment, String... command) {
    int exit = Whorl.run(environment, command);
    if (exit != 0) {
      System.exit(exit);
    }
  }
}
