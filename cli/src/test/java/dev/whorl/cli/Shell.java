package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Runs scripts as a user would, with the checkout's {@code whorl} on the path. */
final class Shell {
  static final Path CHECKOUT = Path.of(System.getProperty("whorl.root"));

  private Shell() {}

  static String run(Path folder, String script) throws IOException {
    return run(folder, Map.of(), script);
  }

  /** Returns all that the script printed. It must succeed. */
  static String run(Path folder, Map<String, String> variables, String script) throws IOException {
    Path printed = Files.createTempFile("whorl-shell", null);
    // In a session of its own, it has no terminal on which to ask for a password.
    ProcessBuilder shell =
        new ProcessBuilder(
                "setsid", "--wait", "timeout", "9m", "bash", "-euo", "pipefail", "-c", script)
            .directory(folder.toFile())
            .redirectInput(Path.of("/dev/null").toFile())
            .redirectErrorStream(true)
            .redirectOutput(printed.toFile());
    Map<String, String> environment = shell.environment();
    environment.keySet().removeIf(name -> name.matches("(WHORL|AWS)_.*|(?i:https?_proxy)"));
    environment.put("AWS_EC2_METADATA_DISABLED", "true");
    environment.put("CHECKOUT", CHECKOUT.toString());
    environment.put("PATH", CHECKOUT + ":" + environment.get("PATH") + ":/sbin");
    environment.putAll(variables);
    try {
      int exit = shell.start().onExit().join().exitValue();
      String output = Files.readString(printed);
      assertThat(exit).as("%s%n%s", script, output).isZero();
      return output;
    } finally {
      Files.delete(printed);
    }
  }
}
