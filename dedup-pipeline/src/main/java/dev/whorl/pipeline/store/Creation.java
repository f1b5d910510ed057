package dev.whorl.pipeline.store;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Ownership;
import dev.whorl.device.io.PrivateFolders;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.container.Retirements;
import dev.whorl.pipeline.crypto.Keyring;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.crypto.Salts;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.storage.Twins;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Makes a repository. The config is written last, so an interrupted creation can simply be
 * repeated.
 */
public final class Creation {
  private static final String TEMPORARY = "(\\.[0-9a-f]{16}\\" + WholeFiles.TEMPORARY_SUFFIX + ")";

  private Creation() {}

  /**
   * Returns the keys of an encrypted repository, so that the password need not be stretched again.
   */
  public static @Nullable Keyring create(Site site, ContentOptions options) {
    Path folder = site.folder();
    Twins files = new Twins(site.storage());
    if (folder != null && !Files.isDirectory(folder)) {
      PrivateFolders.create(site.disk(), folder);
    }
    requireEmpty(site, files);
    site.storage().makePrivate();
    try (Lease lease = Lease.take(site.storage(), site.owner().get(), true, () -> {})) {
      requireEmpty(site, files);
      if (folder != null) {
        // A prune on a full disk could not make it.
        site.disk().createDirectories(folder.resolve(Retirements.FOLDER));
        Ownership.inherit(folder.resolve(Retirements.FOLDER));
      }
      Keyring.ids(files).forEach(id -> files.delete(Keyring.FOLDER + "/" + id));
      String id = HexFormat.of().formatHex(Salts.next());
      Password password = options.password();
      Keyring keys =
          password == null ? null : Keyring.create(files, id, password, options.passwordCost());
      lease.confirm();
      files.put(
          Config.NAME,
          Config.encode(
              id, keys == null ? Protection.none() : keys.master(), FastCdc.Parameters.DEFAULT));
      return keys;
    }
  }

  private static void requireEmpty(Site site, Twins files) {
    Storage storage = site.storage();
    if (!storage.list("").stream().allMatch(name -> isLeftover(storage, name))) {
      if (site.holdsRepository()) {
        Config.read(files);
        throw new StorageException(site.name() + " holds a repository already");
      }
      throw new ForeignFileException(
          site.name(), "empty: a new repository needs a directory of its own");
    }
  }

  /** Whether an interrupted creation, or a fresh file system, leaves this. */
  private static boolean isLeftover(Storage storage, String name) {
    return switch (name) {
      case "lost+found" -> true;
      case Keyring.FOLDER, Twins.FOLDER, Lease.FOLDER, Retirements.FOLDER ->
          storage.list(name).stream()
              .allMatch(file -> file.matches("(keys\\.)?[0-9a-f]{32}(\\..*)?"));
      default -> name.matches(Config.NAME + TEMPORARY);
    };
  }
}
