package dev.whorl.pipeline.content;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.storage.DirectoryStorage;
import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;

/**
 * What is fixed when a repository is made. The file's presence is what makes a directory one.
 *
 * <pre>
 *  0    16    20        24    28              32     40
 *  | id | min | average | max | normalization | seed |      the body of a sealed frame
 * </pre>
 */
record Config(String id, FastCdc.Parameters chunking) {
  static final String NAME = "config";

  private static final Frame FRAME = new Frame("CONF", 1, "the config of a Whorl repository");
  private static final int ID_BYTES = 16;
  private static final int BODY_BYTES = 40;
  private static final int LIMIT_BYTES = 1 << 20;

  /**
   * What an interrupted creation, or a fresh file system, leaves in a directory that counts as
   * empty.
   */
  private static final Set<String> LEFTOVERS =
      Set.of(WriteLock.NAME, NAME + WholeFiles.TEMPORARY_SUFFIX, "lost+found");

  static void create(Disk disk, Path directory) {
    disk.createDirectories(directory);
    requireEmpty(disk, directory);
    try (Disk.Lock _ = WriteLock.take(disk, directory)) {
      requireEmpty(disk, directory);
      byte[] id = new byte[ID_BYTES];
      new SecureRandom().nextBytes(id);
      new Config(HexFormat.of().formatHex(id), FastCdc.Parameters.DEFAULT)
          .write(new DirectoryStorage(disk, directory));
    }
  }

  private static void requireEmpty(Disk disk, Path directory) {
    List<String> names = disk.list(directory);
    if (names.contains(NAME)) {
      read(new DirectoryStorage(disk, directory));
      throw new StorageException(directory + " holds a repository already");
    }
    if (!LEFTOVERS.containsAll(names)) {
      throw new ForeignFileException(
          directory.toString(), "empty: a new repository needs a directory of its own");
    }
  }

  private void write(Storage storage) {
    ByteBuffer body = ByteBuffer.allocate(BODY_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    body.put(HexFormat.of().parseHex(id));
    body.putInt(chunking.minBytes()).putInt(chunking.averageBytes()).putInt(chunking.maxBytes());
    body.putInt(chunking.normalization()).putLong(chunking.seed());
    storage.put(NAME, ByteBuffer.wrap(FRAME.seal(body.array())));
  }

  static Config read(Storage storage) {
    String name = storage.describe(NAME);
    ByteBuffer body = FRAME.unseal(storage.readAll(NAME, LIMIT_BYTES), name);
    if (body.remaining() != BODY_BYTES) {
      throw new DamagedException(name, "it has the wrong length");
    }
    byte[] id = new byte[ID_BYTES];
    body.get(id);
    try {
      return new Config(
          HexFormat.of().formatHex(id),
          new FastCdc.Parameters(
              body.getInt(), body.getInt(), body.getInt(), body.getInt(), body.getLong()));
    } catch (IllegalArgumentException e) {
      throw new DamagedException(name, String.valueOf(e.getMessage()));
    }
  }
}
