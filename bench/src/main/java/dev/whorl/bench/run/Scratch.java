package dev.whorl.bench.run;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A fresh folder that is deleted on close, and on Ctrl-C too: it may hold gigabytes of tmpfs. */
public final class Scratch implements Closeable {
  private final Path path;
  private final Thread onExit = new Thread(this::abandon);

  /** Makes the folder inside {@code parent}. */
  public Scratch(Path parent) throws IOException {
    if (!Files.isDirectory(parent)) {
      throw new IllegalArgumentException(parent + " is not a folder");
    }
    path = Files.createTempDirectory(parent.toAbsolutePath(), "whorl-bench-");
    Runtime.getRuntime().addShutdownHook(onExit);
  }

  public Path path() {
    return path;
  }

  /** Deletes a folder and all in it, if it is there. */
  public static void delete(Path folder) throws IOException {
    Programs.run("rm", "-rf", "--", folder.toString());
  }

  /** The space that a folder takes. Holes in sparse files, which Java cannot see, do not count. */
  public static long diskBytes(Path folder) throws IOException {
    String line = Programs.run("du", "-sk", "--", folder.toString());
    return 1024 * Long.parseLong(line.substring(0, line.indexOf('\t')));
  }

  @Override
  public void close() throws IOException {
    delete(path);
    Runtime.getRuntime().removeShutdownHook(onExit);
  }

  private void abandon() {
    ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
    try {
      delete(path);
    } catch (IOException e) {
      System.err.println("bench: " + e.getMessage());
    }
  }
}
