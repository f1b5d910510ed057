package dev.whorl.cli.print;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** The terminal on which progress is drawn. */
@FunctionalInterface
public interface Terminal {
  /** Its width. */
  int columns();

  /**
   * The terminal that this process's standard error leads to, if it can redraw a line. Java's
   * {@link java.io.Console} knows only of standard input and output.
   */
  static Optional<Terminal> ofStandardError(Map<String, String> variables) {
    try {
      Path device = Files.readSymbolicLink(Path.of("/proc/self/fd/2"));
      boolean isTerminal =
          device.startsWith("/dev/pts") || device.toString().startsWith("/dev/tty");
      return isTerminal && !"dumb".equals(variables.get("TERM"))
          ? Optional.of(() -> columnsOf(device))
          : Optional.empty();
    } catch (IOException _) {
      return Optional.empty();
    }
  }

  private static int columnsOf(Path device) {
    int usual = 80;
    ProcessBuilder stty = new ProcessBuilder("stty", "size").redirectInput(device.toFile());
    try (InputStream answer = stty.start().getInputStream()) {
      String rowsAndColumns = new String(answer.readAllBytes(), StandardCharsets.US_ASCII).strip();
      int columns = Integer.parseInt(rowsAndColumns.substring(rowsAndColumns.indexOf(' ') + 1));
      return columns > 0 ? columns : usual;
    } catch (IOException | NumberFormatException _) {
      return usual;
    }
  }
}
