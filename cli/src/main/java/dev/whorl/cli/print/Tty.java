package dev.whorl.cli.print;

import dev.whorl.device.StorageException;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * One question on the controlling terminal. {@link java.io.Console} would not do: it needs standard
 * input and output, and decodes by the locale.
 */
final class Tty {
  private static final String DEVICE = "/dev/tty";

  private @Nullable String settings;
  private boolean over;

  private Tty() {}

  /**
   * Whether this process is in the foreground of a terminal. Reading one from the background would
   * stop it.
   */
  static boolean isOurs() {
    try (InputStream _ = new FileInputStream(DEVICE);
        InputStream stat = new FileInputStream("/proc/self/stat")) {
      String line = new String(stat.readAllBytes(), StandardCharsets.ISO_8859_1);
      // After the name: state, parent, process group, session, terminal, and its foreground group.
      String[] fields = line.substring(line.lastIndexOf(')') + 2).split(" ", -1);
      return fields[2].equals(fields[5]);
    } catch (IOException _) {
      return false;
    }
  }

  static Optional<byte[]> askUnseen(String question) {
    Tty tty = new Tty();
    Thread onInterrupt = new Thread(tty::restore);
    Runtime.getRuntime().addShutdownHook(onInterrupt);
    try (InputStream in = new FileInputStream(DEVICE)) {
      if (!tty.hide(question)) {
        throw new CancellationException();
      }
      return readLine(in);
    } catch (IOException e) {
      throw new StorageException(
          "cannot ask for a password on " + DEVICE + ": " + e.getMessage(), e);
    } finally {
      tty.restore();
      try {
        Runtime.getRuntime().removeShutdownHook(onInterrupt);
      } catch (IllegalStateException _) {
        // Ctrl-C came just now, and the hook has nothing left to do.
      }
    }
  }

  /** Turns the echo off and shows the question, unless the process is ending already. */
  private synchronized boolean hide(String question) throws IOException {
    if (!over) {
      settings = stty("-g");
      stty("-echo", "-echonl", "icanon", "icrnl");
      print(Output.printable(question));
    }
    return !over;
  }

  private synchronized void restore() {
    try {
      if (!over && settings != null) {
        stty(settings);
        print("\n");
      }
    } catch (IOException _) {
      // The terminal has gone.
    }
    over = true;
  }

  private static Optional<byte[]> readLine(InputStream in) throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    for (int b = in.read(); b != '\n'; b = in.read()) {
      if (b < 0) {
        return Optional.empty();
      }
      line.write(b);
    }
    return Optional.of(line.toByteArray());
  }

  private static void print(String text) throws IOException {
    try (OutputStream out = new FileOutputStream(DEVICE)) {
      out.write(text.getBytes(StandardCharsets.UTF_8));
    }
  }

  private static String stty(String... arguments) throws IOException {
    ProcessBuilder command =
        new ProcessBuilder("stty").redirectInput(new File(DEVICE)).redirectErrorStream(true);
    command.command().addAll(List.of(arguments));
    Process stty = command.start();
    try (InputStream out = stty.getInputStream()) {
      String answer = new String(out.readAllBytes(), StandardCharsets.UTF_8).strip();
      if (stty.onExit().join().exitValue() != 0) {
        throw new IOException("stty failed. " + answer);
      }
      return answer;
    }
  }
}
