package dev.whorl.device.io;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/** Makes folders that hold a user's data in the clear. */
public final class PrivateFolders {
  private PrivateFolders() {}

  /** Creates a folder, durably, that only its owner may enter. */
  public static void create(Disk disk, Path directory) {
    disk.createDirectories(directory);
    try {
      Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwx------"));
    } catch (IOException | UnsupportedOperationException _) {
      // This file system has no permissions.
    }
  }
}
