package dev.whorl.device.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.extension.AnnotatedElementContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDirFactory;

/**
 * Puts a {@code @TempDir} on tmpfs where that has ample room, for tests that write many images of a
 * disk.
 */
public final class InMemory implements TempDirFactory {
  private static final Path TMPFS = Path.of("/dev/shm");

  @Override
  public Path createTempDirectory(AnnotatedElementContext element, ExtensionContext extension)
      throws IOException {
    return Files.isWritable(TMPFS) && Files.getFileStore(TMPFS).getUsableSpace() > 2L << 30
        ? Files.createTempDirectory(TMPFS, "whorl-test")
        : Files.createTempDirectory("whorl-test");
  }
}
