package dev.whorl.pipeline.content;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.crypto.Keyring;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.crypto.Salts;
import dev.whorl.pipeline.storage.DirectoryStorage;
import dev.whorl.pipeline.storage.Twins;
import java.nio.file.Path;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Makes a repository. The config is written last, so an interrupted creation can simply be
 * repeated.
 */
final class Creation {
  private static final String TEMPORARY = "(\\" + WholeFiles.TEMPORARY_SUFFIX + ")?";

  private Creation() {}

  /**
   * Returns the keys of an encrypted repository, so that the password need not be stretched again.
   */
  static @Nullable Keyring create(Disk disk, Path directory, ContentOptions options) {
    disk.createDirectories(directory);
    Twins files = new Twins(new DirectoryStorage(disk, directory));
    requireEmpty(disk, directory, files);
    try (Disk.Lock _ = WriteLock.take(disk, directory)) {
      requireEmpty(disk, directory, files);
      Keyring.ids(files).forEach(id -> files.delete(Keyring.FOLDER + "/" + id));
      String id = HexFormat.of().formatHex(Salts.next());
      Password password = options.password();
      Keyring keys =
          password == null ? null : Keyring.create(files, id, password, options.passwordCost());
      files.put(
          Config.NAME,
          Config.encode(
              id, keys == null ? Protection.none() : keys.master(), FastCdc.Parameters.DEFAULT));
      return keys;
    }
  }

  private static void requireEmpty(Disk disk, Path directory, Twins files) {
    if (ContentStore.exists(disk, directory)) {
      Config.read(files);
      throw new StorageException(directory + " holds a repository already");
    }
    if (!disk.list(directory).stream().allMatch(name -> isLeftover(disk, directory, name))) {
      throw new ForeignFileException(
          directory.toString(), "empty: a new repository needs a directory of its own");
    }
  }

  /** Whether an interrupted creation, or a fresh file system, leaves this. */
  private static boolean isLeftover(Disk disk, Path directory, String name) {
    return switch (name) {
      case WriteLock.NAME, Config.NAME + WholeFiles.TEMPORARY_SUFFIX, "lost+found" -> true;
      case Keyring.FOLDER, Twins.FOLDER ->
          disk.list(directory.resolve(name)).stream()
              .allMatch(file -> file.matches("(keys\\.)?[0-9a-f]{32}" + TEMPORARY));
      default -> false;
    };
  }
}
