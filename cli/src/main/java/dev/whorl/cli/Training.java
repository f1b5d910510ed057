package dev.whorl.cli;

import dev.whorl.cli.command.Environment;
import java.util.Map;

/**
 * The run from which the launcher records a cache of classes: the commands of every day, in one
 * process.
 */
final class Training {
  private Training() {}

  /** Takes a scratch folder, and a folder to back up. */
  static void main(String[] arguments) {
    String[] folders = Invocation.arguments(arguments);
    Environment environment =
        Main.environment(
            Map.of("WHORL_REPOSITORY", folders[0] + "/repository", "WHORL_PASSWORD", "training"));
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
