package dev.whorl.device;

import java.io.IOException;
import java.util.Locale;

/** The file system has no room, or the user's quota is spent. What was synced before is intact. */
public final class DiskFullException extends StorageException {
  private static final long serialVersionUID = 1;

  /** Reports that the file called {@code name} could not be written. */
  public DiskFullException(String name, IOException cause) {
    super("no space left to write " + name + ": free some and try again", cause);
  }

  /** The same, with the space that the write needs and the space that is left. */
  public DiskFullException(String name, long neededBytes, long freeBytes, IOException cause) {
    super(
        String.format(
            Locale.ROOT,
            "no space left to write %s: %,d bytes are needed and %,d are left; free some and try again",
            name,
            neededBytes,
            freeBytes),
        cause);
  }
}
