package dev.whorl.device;

import java.io.IOException;

/** The file system has no room, or the user's quota is spent. What was synced before is intact. */
public final class DiskFullException extends StorageException {
  private static final long serialVersionUID = 1;

  /** Reports that the file called {@code name} could not be written. */
  public DiskFullException(String name, IOException cause) {
    super("no space left to write " + name + ": free some and try again", cause);
  }
}
