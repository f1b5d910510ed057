package dev.whorl.device.testing;

import dev.whorl.device.LockedException;
import dev.whorl.device.io.Disk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A second process that tries a lock, and a copy that must not let it in. */
public final class OtherProcess {
  private OtherProcess() {}

  /** Copies a directory file by file, in this process. */
  public static Path copy(Path directory, Path to) throws IOException {
    try (Stream<Path> tree = Files.walk(directory)) {
      for (Path path : tree.toList()) {
        Files.copy(path, to.resolve(directory.relativize(path)));
      }
    }
    return to;
  }

  /** Whether a new process gets the lock. */
  public static boolean canLock(Path file) throws IOException {
    try (ChildJvm child = ChildJvm.start(OtherProcess.class, file.toString())) {
      List<String> output = child.readAll();
      return switch (String.join("\n", output)) {
        case "locked" -> true;
        case "refused" -> false;
        default -> throw new AssertionError(output);
      };
    }
  }

  public static void main(String[] arguments) {
    try (Disk.Lock _ = Disk.local().lock(Path.of(arguments[0]))) {
      System.out.println("locked");
    } catch (LockedException _) {
      System.out.println("refused");
    }
  }
}
