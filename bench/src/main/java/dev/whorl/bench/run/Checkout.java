package dev.whorl.bench.run;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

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

  /** Where {@code scripts/slow-disk} has mounted its disk. */
  public static Path slowDisk() {
    String mounted = System.getenv("WHORL_SLOW_DISK");
    if (mounted == null) {
      throw new IllegalArgumentException("no slow disk is mounted: start this with scripts/bench");
    }
    return Path.of(mounted);
  }

  /**
   * What {@code scripts/fetch-linux} or {@code scripts/make-images} made of each version, oldest
   * first.
   */
  public static List<Path> linux(String folder, String suffix) throws IOException {
    return Files.readAllLines(data().resolve("versions.txt")).stream()
        .map(line -> data().resolve(folder).resolve(line.split(" ", 2)[0] + suffix))
        .toList();
  }

  /** The disk images, which are made if they are missing. */
  public static List<Path> images() throws IOException {
    runScript("fetch-linux", List.of());
    runScript("make-images", List.of());
    return linux("images", ".img");
  }

  /** The {@code whorl} command with these arguments. */
  public static ProcessBuilder whorl(Object... arguments) {
    return new ProcessBuilder(
        Stream.concat(Stream.of(root().resolve("whorl")), Stream.of(arguments))
            .map(Object::toString)
            .toList());
  }

  /** Runs a script that installs something in the data folder, and returns the path it prints. */
  public static Path install(String script) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(root().resolve("scripts").resolve(script).toString())
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    builder.environment().put("WHORL_BENCH_DATA", data().toString());
    Process process = builder.start();
    String printed = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException("scripts/" + script + " failed");
    }
    return Path.of(printed.strip());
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
