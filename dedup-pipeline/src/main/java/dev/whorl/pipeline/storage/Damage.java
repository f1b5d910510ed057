package dev.whorl.pipeline.storage;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;

/**
 * Tells damage from trouble. Damage is bytes that are wrong, missing or on a bad sector. Any other
 * failure, such as a refused permission, too many open files or an archived object, says nothing of
 * the bytes.
 */
public final class Damage {
  private Damage() {}

  /** Whether a failure to read a repository's file shows that the file is damaged. */
  public static boolean isShownBy(StorageException failure) {
    return failure instanceof DamagedException
        || failure instanceof ForeignFileException
        || failure instanceof BadSectorException;
  }
}
