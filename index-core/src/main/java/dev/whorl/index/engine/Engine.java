package dev.whorl.index.engine;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.Choice;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.log.Commit;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.lookup.Counts;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Opens indexes on any {@link Disk}. */
public final class Engine {
  private static final int DEFAULT_KEY_BYTES = 32;

  private Engine() {}

  /** See {@link FingerprintIndex#open(Path, IndexOptions)}. */
  public static FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
    return open(disk, directory, options, null);
  }

  /**
   * The same on a device that is described, such as a modelled one; or with null, on one that is
   * measured.
   */
  public static FingerprintIndex open(
      Disk disk, Path directory, IndexOptions options, @Nullable DeviceProfile described) {
    return open(disk, directory, options, described, false);
  }

  /** Opens an index, and gives one that it creates {@link Notes}. */
  public static FingerprintIndex openNoted(Disk disk, Path directory, IndexOptions options) {
    return openNoted(disk, directory, options, null);
  }

  /** The same on a device that is described. */
  public static FingerprintIndex openNoted(
      Disk disk, Path directory, IndexOptions options, @Nullable DeviceProfile described) {
    return open(disk, directory, options, described, true);
  }

  private static FingerprintIndex open(
      Disk disk,
      Path directory,
      IndexOptions options,
      @Nullable DeviceProfile described,
      boolean noted) {
    IndexFiles files = new IndexFiles(disk, directory);
    files.checkOursOrEmpty();
    if (!files.hasLog()) {
      checkInstalled(options.store());
    }
    disk.createDirectories(directory);
    return locked(
        files,
        lock -> {
          DeviceProfile device = described;
          if (files.hasLog()) {
            LogIdentity found = identity(files, options);
            if (options.store() != Store.AUTO && options.store() != found.store()) {
              throw new IllegalArgumentException(
                  directory
                      + " has the "
                      + Stores.name(found.store())
                      + " store, not "
                      + Stores.name(options.store())
                      + ": migrate it to change that");
            }
            device = device != null ? device : Profiles.remembered(files, found.store());
          } else {
            device = device != null ? device : Profiles.measured(files, options.store());
            int keyBytes =
                options.fingerprintBytes() == 0 ? DEFAULT_KEY_BYTES : options.fingerprintBytes();
            files.replaceLog(
                new LogIdentity(
                    storeFor(device, options),
                    keyBytes,
                    new SecureRandom().nextLong(),
                    ThreadLocalRandom.current().nextLong(),
                    noted),
                1,
                _ -> {});
          }
          return new Keeper(new Setting(files, options, device, new Counts()), lock);
        });
  }

  /** See {@link FingerprintIndex#migrate}. */
  public static FingerprintIndex migrate(Disk disk, Path directory, IndexOptions options) {
    IndexFiles files = new IndexFiles(disk, directory);
    if (!files.hasLog()) {
      throw new ForeignFileException(directory.toString(), "a Whorl index");
    }
    checkInstalled(options.store());
    return locked(
        files,
        lock -> {
          identity(files, options);
          Setting setting =
              new Setting(files, options, Profiles.measured(files, options.store()), new Counts());
          LogCopier.migrate(setting, storeFor(setting.device(), options));
          return new Keeper(setting, lock);
        });
  }

  /** See {@link FingerprintIndex#exists}. */
  public static boolean exists(Disk disk, Path directory) {
    return new IndexFiles(disk, directory).hasLog();
  }

  private static FingerprintIndex locked(IndexFiles files, Function<Disk.Lock, Keeper> opener) {
    Disk.Lock lock = files.disk().lock(files.lock());
    try {
      return new Index(opener.apply(lock));
    } catch (RuntimeException | Error e) {
      lock.close();
      throw e;
    }
  }

  private static void checkInstalled(Store store) {
    if (store != Store.AUTO) {
      Stores.provider(store);
    }
  }

  private static Store storeFor(DeviceProfile device, IndexOptions options) {
    Store store = options.store() == Store.AUTO ? Choice.of(device).store() : options.store();
    checkInstalled(store);
    return store;
  }

  private static LogIdentity identity(IndexFiles files, IndexOptions options) {
    LogIdentity found = Commit.read(files.disk(), files.log()).identity();
    if (options.fingerprintBytes() != 0 && options.fingerprintBytes() != found.keyBytes()) {
      throw new IllegalArgumentException(
          files.directory()
              + " holds fingerprints of "
              + found.keyBytes()
              + " bytes, not "
              + options.fingerprintBytes());
    }
    return found;
  }
}
