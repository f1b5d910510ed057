package dev.whorl.index.engine;

import dev.whorl.index.IndexOptions;
import dev.whorl.index.Layout;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.Choice;
import dev.whorl.index.calibration.Devices;
import dev.whorl.index.log.LogIdentity;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Turns options into the identity of a new log, and checks them against that of an existing one.
 */
final class Shapes {
  private static final int DEFAULT_KEY_BYTES = 32;

  private Shapes() {}

  static LogIdentity ofNew(Devices devices, IndexOptions options) {
    Store store = storeFor(devices, options);
    return new LogIdentity(
        store,
        options.fingerprintBytes() == 0 ? DEFAULT_KEY_BYTES : options.fingerprintBytes(),
        new SecureRandom().nextLong(),
        ThreadLocalRandom.current().nextLong(),
        options.payloadBytes(),
        isFast(store, options, isFastByDefault(options.payloadBytes())),
        false);
  }

  static LogIdentity afterMigration(LogIdentity old, Devices devices, IndexOptions options) {
    Store store = storeFor(devices, options);
    return old.successor(
        store,
        isFast(
            store,
            options,
            store == old.store() ? old.fast() : isFastByDefault(old.payloadBytes())));
  }

  /** A payload is read from the log, so with one the fast layout would save no access. */
  private static boolean isFastByDefault(int payloadBytes) {
    return payloadBytes == 0;
  }

  private static boolean isFast(Store store, IndexOptions options, boolean byDefault) {
    return store == Store.PM
        && (options.layout() == Layout.AUTO ? byDefault : options.layout() == Layout.FAST);
  }

  private static Store storeFor(Devices devices, IndexOptions options) {
    Store store = options.store() == Store.AUTO ? Choice.of(devices).store() : options.store();
    Stores.checkInstalled(store);
    return store;
  }

  /** Checks the options that no migration can change. */
  static void checkRecords(Path directory, LogIdentity found, IndexOptions options) {
    checkLength(directory, "fingerprints", found.keyBytes(), options.fingerprintBytes());
    checkLength(directory, "payloads", found.payloadBytes(), options.payloadBytes());
  }

  private static void checkLength(Path directory, String what, int found, int wanted) {
    if (wanted != 0 && wanted != found) {
      throw new IllegalArgumentException(
          directory + " holds " + what + " of " + found + " bytes, not " + wanted);
    }
  }

  static void check(Path directory, LogIdentity found, IndexOptions options) {
    checkRecords(directory, found, options);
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
