package dev.whorl.index.engine;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Layout;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.Choice;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogHead;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.store.StoreProvider;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Opens indexes on any {@link Disk}. On any but the machine's own, callers run the background's
 * steps.
 */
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
    return open(disk, directory, options, described, driverFor(disk));
  }

  /** Opens an index with all choices made by the caller. */
  public static FingerprintIndex open(
      Disk disk,
      Path directory,
      IndexOptions options,
      @Nullable DeviceProfile described,
      Driver driver) {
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
          if (!files.hasLog()) {
            device = device != null ? device : Profiles.measured(files, options.store());
            files.replaceLog(
                files.newLog(), newIdentity(storeFor(device, options), options), 1, _ -> {});
          }
          LogHead head = head(files, options);
          checkShape(directory, head.identity(), options);
          Store store = head.identity().store();
          StoreProvider provider = Stores.provider(store);
          device = device != null ? device : Profiles.remembered(files, store);
          return start(
              new Setting(files, options, device, provider, new Counts()), head, driver, lock);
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
          LogHead head = head(files, options);
          LogIdentity old = head.identity();
          DeviceProfile device = Profiles.measured(files, options.store());
          Store store = storeFor(device, options);
          Setting setting =
              new Setting(files, options, device, Stores.provider(store), new Counts());
          Migration.run(
              setting,
              head,
              old.successor(
                  store,
                  isFast(
                      store,
                      options,
                      store == old.store() ? old.fast() : old.payloadBytes() == 0)));
          return start(setting, head(files, options), driverFor(disk), lock);
        });
  }

  /** See {@link FingerprintIndex#exists}. */
  public static boolean exists(Disk disk, Path directory) {
    return new IndexFiles(disk, directory).hasLog();
  }

  /**
   * Runs one step of an index's background work, and returns false if there is none. With {@code
   * idle} that includes what waits for a pause in the changes.
   */
  public static boolean step(FingerprintIndex index, boolean idle) {
    return ((Index) index).scheduler.step(idle);
  }

  /** Runs an index's background work to its end. */
  public static void settle(FingerprintIndex index) {
    Index ours = (Index) index;
    ours.scheduler.settle(true);
    while (ours.maintenance.compactor.isDisposing()) {
      Views.pause();
      ours.scheduler.settle(true);
    }
  }

  private static Driver driverFor(Disk disk) {
    return disk.equals(Disk.local()) ? Driver.THREAD : Driver.CALLER;
  }

  private static Index start(Setting setting, LogHead head, Driver driver, Disk.Lock lock) {
    IndexFiles files = setting.files();
    try {
      StateReader.refuseNewer(
          files.disk(), files.checkpoint(head.identity().alternate()), Generation.CHECKPOINT);
    } catch (RebuildNeeded _) {
      // Recovery meets the same fault, and mends it.
    }
    // A killed process may have renamed a log or a checkpoint, and nothing may build on that until
    // it is durable.
    files.disk().syncDirectory(files.directory());
    return new Index(
        setting,
        Log.open(files.disk(), files.log(), head, setting.store(), setting.tailBlocks()),
        driver,
        lock);
  }

  private static FingerprintIndex locked(IndexFiles files, Function<Disk.Lock, Index> opener) {
    Disk.Lock lock = files.disk().lock(files.lock());
    try {
      return opener.apply(lock);
    } catch (RuntimeException | Error e) {
      lock.close();
      throw e;
    }
  }

  private static LogIdentity newIdentity(Store store, IndexOptions options) {
    int keyBytes = options.fingerprintBytes() == 0 ? DEFAULT_KEY_BYTES : options.fingerprintBytes();
    // A payload is read from the log, so the fast layout would save no access.
    return new LogIdentity(
        store,
        keyBytes,
        new SecureRandom().nextLong(),
        ThreadLocalRandom.current().nextLong(),
        options.payloadBytes(),
        isFast(store, options, options.payloadBytes() == 0),
        false);
  }

  private static boolean isFast(Store store, IndexOptions options, boolean byDefault) {
    return store == Store.PM
        && (options.layout() == Layout.AUTO ? byDefault : options.layout() == Layout.FAST);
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

  private static LogHead head(IndexFiles files, IndexOptions options) {
    LogHead head = LogHead.read(files.disk(), files.log());
    int found = head.identity().keyBytes();
    if (options.fingerprintBytes() != 0 && options.fingerprintBytes() != found) {
      throw new IllegalArgumentException(
          files.directory()
              + " holds fingerprints of "
              + found
              + " bytes, not "
              + options.fingerprintBytes());
    }
    int payloadBytes = head.identity().payloadBytes();
    if (options.payloadBytes() != 0 && options.payloadBytes() != payloadBytes) {
      throw new IllegalArgumentException(
          files.directory()
              + " holds payloads of "
              + payloadBytes
              + " bytes, not "
              + options.payloadBytes());
    }
    return head;
  }

  private static void checkShape(Path directory, LogIdentity found, IndexOptions options) {
    if (options.store() != Store.AUTO && options.store() != found.store()) {
      throw new IllegalArgumentException(
          directory
              + " has the "
              + Stores.name(found.store())
              + " store, not "
              + Stores.name(options.store())
              + ": migrate it to change that");
    }
    if (isFast(found.store(), options, found.fast()) != found.fast()) {
      throw new IllegalArgumentException(
          directory
              + " has the "
              + (found.fast() ? "fast" : "compact")
              + " layout: migrate it to change that");
    }
  }
}
