package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The folders of the repository and its index, known by inode so that no other path to them
 * matters.
 */
final class OwnFolders {
  private final List<Status> folders = new ArrayList<>();

  /** Takes those of {@code paths} that exist now. */
  OwnFolders(List<Path> paths) {
    for (Path path : paths) {
      byte[] bytes = RawPath.of(path).bytes();
      try (Folder folder = Folder.follow(Names.isAbsolute(bytes), Names.split(bytes))) {
        folders.add(folder.status());
      } catch (SystemException _) {
        // An index may not have been made yet, or may be out of reach and not in use.
      }
    }
  }

  boolean contains(Status status) {
    for (Status folder : folders) {
      if (folder.isSameFile(status)) {
        return true;
      }
    }
    return false;
  }
}
