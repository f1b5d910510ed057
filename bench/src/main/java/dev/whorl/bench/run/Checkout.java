package dev.whorl.bench.run;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The places that {@code scripts/bench} passes in as system properties. */
public final class Checkout {
  private Checkout() {}

  /** The project's root. */
  public static Path root() {
    return Path.of(System.getProperty("whorl.root", "")).toAbsolutePath();
  }

  /** The folder that {@code scripts/fetch-linux} fills. */
  public static Path data() {
    String data = System.getProperty("whorl.bench.data");
    if (data == null) {
      throw new IllegalArgumentException("no data folder is set: start this with scripts/bench");
    }
    return Path.of(data).toAbsolutePath();
  }

  /** Runs one of the project's scripts on the user's terminal, where it may ask for a password. */
  public static void runScript(String name, List<String> arguments) throws IOException {
    List<String> command =
        new ArrayList<>(List.of(root().resolve("scripts").resolve(name).toString()));
    command.addAll(arguments);
    if (new ProcessBuilder(command).inheritIO().start().onExit().join().exitValue() != 0) {
      throw new IOException("scripts/" + name + " failed");
    }
  }
}
