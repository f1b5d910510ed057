package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.SystemException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.zip.CRC32C;

/**
 * The names under which a restore keeps what is not finished: {@code .whorl-}, 16 random digits and
 * 8 of their checksum, so that no file of the user's passes for one. A restore holds a shared lock
 * on each folder that it works in, so whoever gets the lock alone knows that such names there were
 * left by one that was killed.
 */
final class Temporaries {
  /** Makes something, or returns false if the name is taken. */
  interface Maker {
    boolean make(byte[] name) throws SystemException;
  }

  private static final String PREFIX = ".whorl-";
  private static final int CHECKED_BYTES = PREFIX.length() + 16;
  private static final int NAME_BYTES = CHECKED_BYTES + 8;

  private Temporaries() {}

  static byte[] newName() {
    String digits = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
    return withChecksum(PREFIX.concat(digits).getBytes(StandardCharsets.US_ASCII));
  }

  /** Makes something under a new name, which is returned. */
  static byte[] make(Maker maker) throws SystemException {
    byte[] name = newName();
    while (!maker.make(name)) {
      name = newName();
    }
    return name;
  }

  /**
   * Announces work in a folder that was just opened, after clearing what an earlier restore left in
   * it.
   */
  static void moveIn(Folder folder, boolean isNew) {
    try {
      if (!isNew && folder.tryLock(true)) {
        for (List<byte[]> names = folder.moreNames();
            !names.isEmpty();
            names = folder.moreNames()) {
          names.stream().filter(Temporaries::isTemporary).forEach(name -> discard(folder, name));
        }
      }
    } catch (SystemException _) {
      // A folder that cannot be listed may still take files.
    }
    folder.tryLock(false);
  }

  /** Removes a temporary file, or a {@link Stash} with the names in it. */
  static void discard(Folder parent, byte[] name) {
    try {
      remove(parent, name);
    } catch (SystemException _) {
      // The name passes for no real file, and the next restore tries again.
    }
  }

  /** The same, where a failure matters. */
  static void remove(Folder parent, byte[] name) throws SystemException {
    if (parent.statusOf(name).type() != FileType.FOLDER) {
      parent.delete(name);
      return;
    }
    empty(parent, name);
    parent.deleteFolder(name);
  }

  private static void empty(Folder parent, byte[] name) throws SystemException {
    try (Folder folder = parent.openFolder(name)) {
      for (List<byte[]> names = folder.moreNames(); !names.isEmpty(); names = folder.moreNames()) {
        for (byte[] inner : names) {
          if (Stash.isKey(inner)) {
            folder.delete(inner);
          }
        }
      }
    }
  }

  private static boolean isTemporary(byte[] name) {
    return name.length == NAME_BYTES
        && new String(name, StandardCharsets.ISO_8859_1).startsWith(PREFIX)
        && Arrays.equals(name, withChecksum(name));
  }

  private static byte[] withChecksum(byte[] start) {
    CRC32C checksum = new CRC32C();
    checksum.update(start, 0, CHECKED_BYTES);
    byte[] digits =
        HexFormat.of().toHexDigits((int) checksum.getValue()).getBytes(StandardCharsets.US_ASCII);
    return ByteBuffer.allocate(NAME_BYTES).put(start, 0, CHECKED_BYTES).put(digits).array();
  }
}
