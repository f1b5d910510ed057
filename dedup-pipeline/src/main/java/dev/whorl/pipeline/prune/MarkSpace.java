package dev.whorl.pipeline.prune;

import dev.whorl.device.io.Disk;
import java.nio.file.Path;

/**
 * Where a walk over all snapshots keeps its marks.
 *
 * @param memoryBytes how much of them stays in memory
 * @param folder where the rest goes, in a temporary file on {@code disk}
 */
public record MarkSpace(long memoryBytes, Disk disk, Path folder) {
  /** Memory for about 16 million chunks, and the system's temporary folder. */
  public static MarkSpace defaults() {
    return new MarkSpace(64 << 20, Disk.local(), Path.of(System.getProperty("java.io.tmpdir")));
  }
}
