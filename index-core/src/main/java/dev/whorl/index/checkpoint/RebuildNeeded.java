package dev.whorl.index.checkpoint;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Frame;
import java.nio.file.Path;

/**
 * A derived file is damaged, missing or stale. The engine answers by rebuilding it from the log, so
 * users never see this.
 */
public final class RebuildNeeded extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Reports a file and its fault: "fails its checksum". */
  public RebuildNeeded(Path path, String fault) {
    super(path + " " + fault);
  }

  /** Returns the path of a derived file that exists. */
  public static Path unlessExists(Disk disk, Path path) {
    if (!disk.exists(path)) {
      throw new RebuildNeeded(path, "is missing");
    }
    return path;
  }

  /**
   * Checks the header of a derived file, and returns its version. One in a newer format is refused,
   * not rebuilt.
   */
  public static int unlessFramed(Frame frame, byte[] header, Path path) {
    try {
      return frame.checkHeader(header, path.toString());
    } catch (DamagedException | ForeignFileException _) {
      throw new RebuildNeeded(path, "has a bad header");
    }
  }
}
