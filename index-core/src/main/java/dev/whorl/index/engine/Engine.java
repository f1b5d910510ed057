package dev.whorl.index.engine;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.index.log.Commit;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.lookup.Counts;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.concurrent.ThreadLocalRandom;

/** Opens indexes on any {@link Disk}. */
public final class Engine {
  private Engine() {}

  /** See {@link FingerprintIndex#open(Path, IndexOptions)}. */
  public static FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
    IndexFiles files = new IndexFiles(disk, directory);
    files.checkOursOrEmpty();
    if (!files.hasLog() && options.store() != Store.AUTO) {
      Stores.provider(options.store());
    }
    disk.createDirectories(directory);
    Disk.Lock lock = disk.lock(files.lock());
    try {
      if (!files.hasLog()) {
        Store store = options.store() == Store.AUTO ? Store.PM : options.store();
        int keyBytes = options.fingerprintBytes() == 0 ? 32 : options.fingerprintBytes();
        files.replaceLog(
            new LogIdentity(
                store,
                keyBytes,
                new SecureRandom().nextLong(),
                ThreadLocalRandom.current().nextLong()),
            1,
            _ -> {});
      }
      checkOptions(directory, Commit.read(disk, files.log()).identity(), options);
      return new Index(new Keeper(new Setting(files, options, new Counts()), lock));
    } catch (RuntimeException | Error e) {
      lock.close();
      throw e;
    }
  }

  /** See {@link FingerprintIndex#exists}. */
  public static boolean exists(Disk disk, Path directory) {
    return new IndexFiles(disk, directory).hasLog();
  }

  private static void checkOptions(Path directory, LogIdentity found, IndexOptions options) {
    if (options.fingerprintBytes() != 0 && options.fingerprintBytes() != found.keyBytes()) {
      throw new IllegalArgumentException(
          directory
              + " holds fingerprints of "
              + found.keyBytes()
              + " bytes, not "
              + options.fingerprintBytes());
    }
    if (options.store() != Store.AUTO && options.store() != found.store()) {
      throw new IllegalArgumentException(
          directory
              + " has the "
              + Stores.name(found.store())
              + " store, not "
              + Stores.name(options.store())
              + ": migrate it to change that");
    }
  }
}
