package dev.whorl.cli.repository;

import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.text.BulkInput;
import dev.whorl.pipeline.RawPath;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CancellationException;

/**
 * What a command prints. The command starts at the first read, and shares this process's standard
 * input and error. If it fails, the stream ends in a {@link Failure} instead of its end.
 */
final class CommandOutput extends BulkInput {
  /** The launcher changes these for the JVM, and keeps the caller's values under this prefix. */
  private static final List<String> CHANGED_VARIABLES =
      List.of("LC_ALL", "MALLOC_ARENA_MAX", "GLIBC_TUNABLES");

  private static final String CALLER_PREFIX = "WHORL_CALLER_";

  /** Runs its arguments, after turning their octal escapes into bytes. */
  private static final String UNESCAPE_AND_RUN =
      "for w; do shift; w=$(printf %bx \"$w\"); set -- \"$@\" \"${w%x}\"; done; exec \"$@\"";

  private final List<String> command;

  /** The command, and the cat that relays its output; empty until they are started. */
  private List<Process> pipeline = List.of();

  CommandOutput(List<String> command) {
    this.command = command;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (pipeline.isEmpty()) {
      start();
    }
    int count = pipeline.getLast().getInputStream().read(into, offset, length);
    if (count < 0) {
      requireSuccess(pipeline.getLast(), "cat");
      requireSuccess(pipeline.getFirst(), command.getFirst());
    }
    return count;
  }

  /** Ends the command if it still runs, as when the backup has failed. */
  @Override
  public void close() {
    for (Process process : pipeline) {
      List<ProcessHandle> children = process.isAlive() ? process.descendants().toList() : List.of();
      process.destroy();
      children.forEach(ProcessHandle::destroy);
    }
  }

  /**
   * The JDK closes a child's pipe when the child exits, which would cut off what the child's own
   * children still write. A cat between exits only when every writer is done.
   */
  private void start() {
    ProcessBuilder producer =
        new ProcessBuilder(withBytesKept(command))
            .redirectInput(Redirect.INHERIT)
            .redirectError(Redirect.INHERIT);
    Map<String, String> variables = producer.environment();
    for (String name : CHANGED_VARIABLES) {
      String value = variables.remove(CALLER_PREFIX + name);
      if (value != null) {
        variables.compute(name, (_, _) -> value.isEmpty() ? null : value);
      }
    }
    ProcessBuilder relay =
        new ProcessBuilder("/bin/sh", "-c", "command -p cat").redirectError(Redirect.INHERIT);
    try {
      pipeline = ProcessBuilder.startPipeline(List.of(producer, relay));
    } catch (IOException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      throw new Failure(
          Exit.FAILED,
          "cannot run " + command.getFirst() + ": " + String.valueOf(cause.getMessage()).strip(),
          "Give the program and each argument as separate words, or use sh -c.");
    }
  }

  /** The JVM encodes arguments by its locale, which loses bytes. Only ASCII is safe from it. */
  private static List<String> withBytesKept(List<String> words) {
    if (words.stream().flatMapToInt(String::chars).allMatch(c -> c < 0x80)) {
      return words;
    }
    List<String> wrapped = new ArrayList<>(List.of("/bin/sh", "-c", UNESCAPE_AND_RUN, "whorl"));
    for (String word : words) {
      StringBuilder escaped = new StringBuilder();
      for (byte b : RawPath.of(word).bytes()) {
        if (b < 0 || b == '\\') {
          escaped.append(String.format(Locale.ROOT, "\\0%03o", b & 0xff));
        } else {
          escaped.append((char) b);
        }
      }
      wrapped.add(escaped.toString());
    }
    return wrapped;
  }

  private static void requireSuccess(Process process, String name) {
    try {
      int status = process.waitFor();
      if (status != 0) {
        throw new Failure(
            Exit.FAILED, name + " failed with status " + status + ", so no snapshot was saved", "");
      }
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    }
  }
}
