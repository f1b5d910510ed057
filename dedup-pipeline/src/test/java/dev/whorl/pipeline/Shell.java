package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

/** Makes and describes trees with the system's own tools, which share no code with Whorl. */
public final class Shell {
  private Shell() {}

  /** Runs a script in {@code folder}, and returns its output with one character for each byte. */
  public static String run(Path folder, String script) throws IOException, InterruptedException {
    ProcessBuilder builder = new ProcessBuilder("bash", "-euc", script).directory(folder.toFile());
    builder.redirectErrorStream(true).environment().put("LC_ALL", "C");
    Process process = builder.start();
    String output =
        new String(process.getInputStream().readAllBytes(), StandardCharsets.ISO_8859_1);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  /** The name, type, mode, owner, time, target and checksum of everything in a folder. */
  static String describe(Path folder) throws IOException, InterruptedException {
    return run(
        folder,
        "find . -printf '%p %y %m %U:%G %T@ %l\\n' | sort; find . -type f -exec sha256sum {} + | sort");
  }
}
