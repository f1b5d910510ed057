package dev.whorl.pipeline.catalog;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A directory of plain files that is deleted on closing, or else when the JVM exits. */
public final class TemporaryDirectory implements AutoCloseable {
  /** How its name begins. */
  public static final String PREFIX = "whorl-index-";

  private final Path path;
  private final Thread onExit = new Thread(this::delete, "whorl-clean-up");

  private TemporaryDirectory(Path parent) {
    try {
      path = Files.createTempDirectory(parent, PREFIX);
    } catch (IOException e) {
      throw Failures.of("make a temporary index in", parent, e);
    }
    Runtime.getRuntime().addShutdownHook(onExit);
  }

  static TemporaryDirectory onDisk() {
    return new TemporaryDirectory(Path.of(System.getProperty("java.io.tmpdir")));
  }

  static TemporaryDirectory inMemory() {
    return new TemporaryDirectory(Path.of("/dev/shm"));
  }

  Path path() {
    return path;
  }

  private void delete() {
    Disk disk = Disk.local();
    try {
      disk.list(path).forEach(name -> disk.delete(path.resolve(name)));
      disk.delete(path);
    } catch (StorageException _) {
      // It is garbage in the system's temporary directory, and no reason to fail a command.
    }
  }

  @Override
  public void close() {
    delete();
    try {
      Runtime.getRuntime().removeShutdownHook(onExit);
    } catch (IllegalStateException _) {
      // The JVM is exiting already.
    }
  }
}
