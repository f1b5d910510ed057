package dev.whorl.cli;

import dev.whorl.cli.command.Environment;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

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
    String[][] commands = {
      {"backup", "--init", "--json", folders[1]},
      {"backup", folders[1]},
      {"snapshots"},
      {"restore", "latest", "--target", folders[0] + "/restored"},
      {"forget", "--keep-last", "1", "--prune", "--max-unused", "0"},
      {"check", "--read-data"}
    };
    for (String[] command : commands) {
      int exit = Whorl.run(environment, command);
      if (exit != 0) {
        System.exit(exit);
      }
    }
    System.exit(0);
  }
}
