package dev.whorl.bench.run;

import java.io.IOException;
import java.nio.charset.StandardCharsets;

/** Runs other programs to their end. */
public final class Programs {
  private static final int SHOWN_CHARS = 2000;

  private Programs() {}

  /** Runs a command and returns what it printed; any exit status but 0 is an exception. */
  public static String run(String... command) throws IOException {
    return run(new ProcessBuilder(command));
  }

  /** As {@link #run(String...)}, for a command with its own folder or environment. */
  public static String run(ProcessBuilder builder) throws IOException {
    Process process = builder.redirectErrorStream(true).start();
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    int status = process.onExit().join().exitValue();
    if (status != 0) {
      String end = output.substring(Math.max(0, output.length() - SHOWN_CHARS));
      throw new IOException(
          String.join(" ", builder.command())
              + " exited with "
              + status
              + ":\n"
              + end.replaceAll("[\\p{Cc}&&[^\\n]]", "?").strip());
    }
    return output.strip();
  }
}
