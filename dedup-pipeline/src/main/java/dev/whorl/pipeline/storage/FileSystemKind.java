package dev.whorl.pipeline.storage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tells whether only this machine can change a folder. One of an unknown kind may be shared. */
final class FileSystemKind {
  private static final Set<String> LOCAL =
      Set.of(
          "bcachefs",
          "btrfs",
          "exfat",
          "ext2",
          "ext3",
          "ext4",
          "f2fs",
          "jfs",
          "ntfs3",
          "overlay",
          "ramfs",
          "tmpfs",
          "vfat",
          "xfs",
          "zfs");

  private final Path folder;
  private @Nullable String type;

  FileSystemKind(Path folder) {
    this.folder = folder;
  }

  synchronized boolean isLocal() {
    try {
      if (type == null) {
        type = Files.getFileStore(folder).type();
      }
      return LOCAL.contains(type);
    } catch (IOException _) {
      return false;
    }
  }
}
