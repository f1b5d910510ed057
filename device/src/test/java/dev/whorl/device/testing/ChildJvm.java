package dev.whorl.device.testing;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A Java process of a test's own, with its output and its errors in one stream. Closing kills it.
 */
public final class ChildJvm implements AutoCloseable {
  private final Process process;
  private final BufferedReader output;

  private ChildJvm(Process process) {
    this.process = process;
    this.output = process.inputReader(StandardCharsets.UTF_8);
  }

  /** Runs a main class on the class path of the tests. */
  public static ChildJvm start(Class<?> main, String... arguments) throws IOException {
    List<String> line =
        new ArrayList<>(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    line.addAll(List.of(arguments));
    return start(line);
  }

  /** Runs {@code java} with just these arguments, and none from the environment. */
  public static ChildJvm start(List<String> arguments) throws IOException {
    List<String> line = new ArrayList<>(arguments);
    line.addFirst(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    ProcessBuilder builder = new ProcessBuilder(line).redirectErrorStream(true);
    builder
        .environment()
        .keySet()
        .removeAll(Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
    return new ChildJvm(builder.start());
  }

  /** For a child's main method: waits until it is killed, or its parent dies. */
  public static void awaitDeath() throws IOException {
    System.in.transferTo(OutputStream.nullOutputStream());
    Runtime.getRuntime().halt(1);
  }

  /** The next line that it prints, or null when it has ended. */
  public @Nullable String readLine() throws IOException {
    return output.readLine();
  }

  /** All further lines, until it ends. */
  public List<String> readAll() {
    return output.lines().toList();
  }

  /** Sends SIGKILL, and waits until it is gone. */
  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    kill();
  }
}
