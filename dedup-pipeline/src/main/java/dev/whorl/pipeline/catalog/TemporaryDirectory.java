package dev.whorl.pipeline.catalog;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The directory of a temporary index. It is deleted on closing, or else when the JVM exits, or
 * after a kill by the next process that opens a repository.
 */
public final class TemporaryDirectory implements AutoCloseable {
  /** How its name begins. */
  public static final String PREFIX = "whorl-index-";

  private static final Path MEMORY_PARENT = Path.of("/dev/shm");

  private final Path path;
  private final Thread onExit = new Thread(this::deleteOwn, "whorl-clean-up");

  private TemporaryDirectory(Path parent) {
    try {
      path = Files.createTempDirectory(parent, PREFIX);
    } catch (IOException e) {
      throw Failures.of("make a temporary index in", parent, e);
    }
    Runtime.getRuntime().addShutdownHook(onExit);
  }

  /** Deletes those that killed processes left. */
  static void deleteAbandoned() {
    AbandonedIndexes.deleteIn(diskParent());
    AbandonedIndexes.deleteIn(MEMORY_PARENT);
  }

  private static Path diskParent() {
    return Path.of(System.getProperty("java.io.tmpdir"));
  }

  static TemporaryDirectory onDisk() {
    return new TemporaryDirectory(diskParent());
  }

  static TemporaryDirectory inMemory() {
    return new TemporaryDirectory(MEMORY_PARENT);
  }

  Path path() {
    return path;
  }

  private void deleteOwn() {
    delete(path);
  }

  static void delete(Path path) {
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
    deleteOwn();
    try {
      Runtime.getRuntime().removeShutdownHook(onExit);
    } catch (IllegalStateException _) {
      // The JVM is exiting already.
    }
  }
}
