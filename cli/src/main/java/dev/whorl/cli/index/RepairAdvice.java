package dev.whorl.cli.index;

import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import dev.whorl.index.FingerprintIndex;
import java.nio.file.Path;
import java.util.function.Supplier;

/** Points the user from a damaged log to {@code whorl index repair}. */
final class RepairAdvice {
  private RepairAdvice() {}

  /** Runs a command's work on the index in a directory. */
  static Exit around(Path directory, Supplier<Exit> work) {
    try {
      return work.get();
    } catch (StorageException e) {
      String message = String.valueOf(e.getMessage());
      if (!concernsLog(e, message, directory.resolve("log"))
          || !FingerprintIndex.exists(directory)) {
        throw e;
      }
      Failure advised =
          new Failure(
              e instanceof DamagedException ? Exit.DAMAGE : Exit.FAILED,
              message,
              "Restore the index from a copy, or keep what is sound with 'whorl index repair "
                  + directory
                  + "'.");
      advised.initCause(e);
      throw advised;
    }
  }

  /** A log whose first pages were overwritten looks like somebody else's file. */
  private static boolean concernsLog(StorageException failure, String message, Path log) {
    return (failure instanceof DamagedException || failure instanceof ForeignFileException)
        ? message.startsWith(log + " is ")
        : message.startsWith("cannot read " + log + ":") && Failures.isReadError(failure);
  }
}
