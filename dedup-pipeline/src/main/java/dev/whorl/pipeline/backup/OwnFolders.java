package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.catalog.TemporaryDirectory;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.DamageMarks;
import dev.whorl.pipeline.crypto.Keyring;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.FolderId;
import dev.whorl.pipeline.fs.Mounts;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.storage.Twins;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The folders of the repository and its index, by whatever path they are reached. */
final class OwnFolders {
  /** Each of these may be a link to another disk, or be mounted elsewhere too. */
  private static final List<String> PARTS =
      List.of(
          "",
          ContainerId.FOLDER,
          Snapshots.FOLDER,
          Keyring.FOLDER,
          Twins.FOLDER,
          DamageMarks.FOLDER);

  /** How the folder of an index that stands in for the repository's own begins. */
  private static final byte[] STAND_IN =
      TemporaryDirectory.PREFIX.getBytes(StandardCharsets.US_ASCII);

  private final List<Path> paths;
  private final List<FolderId> folders = new ArrayList<>();
  private final List<FolderId> temporary = new ArrayList<>();
  private final Mounts mounts = new Mounts();

  OwnFolders(List<Path> paths) {
    this.paths = paths;
    add(Path.of(System.getProperty("java.io.tmpdir")), temporary);
    add(Path.of("/dev/shm"), temporary);
    update();
  }

  /** Takes those that exist now. No walk may be running. */
  void update() {
    folders.clear();
    for (Path path : paths) {
      PARTS.forEach(part -> add(path.resolve(part), folders));
    }
  }

  boolean contains(FolderId folder) {
    return isAmong(folder, folders);
  }

  /** The same for a folder in {@code parent}. It may have been made since the last update. */
  boolean contains(Folder parent, byte[] name, Status status) throws SystemException {
    if (Arrays.mismatch(name, STAND_IN) == STAND_IN.length
        && isAmong(FolderId.of(parent), temporary)) {
      return true;
    }
    for (FolderId known : folders) {
      if (known.mayBe(status)) {
        try (Folder folder = parent.follow(name)) {
          return contains(FolderId.of(folder));
        }
      }
    }
    return false;
  }

  private static void add(Path path, List<FolderId> known) {
    byte[] bytes = RawPath.of(path.toAbsolutePath()).bytes();
    try (Folder folder = Folder.follow(true, Names.split(bytes))) {
      known.add(FolderId.of(folder));
    } catch (SystemException _) {
      // It may not have been made yet, or may be out of reach and not in use.
    }
  }

  private boolean isAmong(FolderId wanted, List<FolderId> known) {
    for (FolderId folder : known) {
      if (folder.isSame(wanted, mounts)) {
        return true;
      }
    }
    return false;
  }
}
