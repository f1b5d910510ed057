package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Ownership;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.pipeline.chunk.Fingerprints;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Where a repository's index lies, and the private one that stands in when that cannot be used. */
public final class IndexHome {
  static final String LOCK = "lock";
  private static final byte[] MAGIC = "WHRL".getBytes(StandardCharsets.US_ASCII);

  private final Disk disk;
  private final Path directory;
  private final boolean inRepository;
  private final boolean inFolder;
  private final IndexSizing sizing;
  private final IndexOpener opener;
  private @Nullable TemporaryDirectory temporary;

  /** That of the index that was opened last. */
  private long budgetBytes;

  /**
   * Describes the home of an index.
   *
   * @param inRepository whether the directory is the repository's own, so that nothing in it can be
   *     a user's
   * @param inFolder whether it lies in the repository's folder, whose owner and mode it then takes
   */
  public IndexHome(
      Disk disk,
      Path directory,
      boolean inRepository,
      boolean inFolder,
      IndexSizing sizing,
      IndexOpener opener) {
    this.disk = disk;
    this.directory = directory;
    this.inRepository = inRepository;
    this.inFolder = inFolder;
    this.sizing = sizing;
    this.opener = opener;
    TemporaryDirectory.deleteAbandoned();
  }

  /** Opens the shared index, and starts it afresh if it cannot be opened for damage. */
  FingerprintIndex openShared() {
    if (inFolder && !disk.exists(directory)) {
      disk.createDirectories(directory);
      Ownership.inherit(directory);
    } else if (inFolder) {
      Ownership.handOver(directory);
    }
    try {
      return open(disk, directory);
    } catch (DamagedException _) {
      return replaceShared();
    } catch (ForeignFileException e) {
      if (!inRepository) {
        throw e;
      }
      return replaceShared();
    }
  }

  /** Deletes the shared index, which must be closed, and opens an empty one. */
  FingerprintIndex replaceShared() {
    deleteShared();
    return open(disk, directory);
  }

  /** Deletes the shared index, which must be closed. */
  void deleteShared() {
    if (!disk.exists(directory)) {
      return;
    }
    if (!inRepository) {
      disk.list(directory).stream().filter(name -> !name.equals(LOCK)).forEach(this::requireOurs);
    }
    try (Disk.Lock _ = disk.lock(directory.resolve(LOCK))) {
      for (String name : disk.list(directory)) {
        if (!name.equals(LOCK)) {
          disk.delete(directory.resolve(name));
        }
      }
    }
  }

  /** A directory that the user named may hold the user's files, and those must not be deleted. */
  private void requireOurs(String name) {
    try (DiskFile file = disk.open(directory.resolve(name), Disk.Access.READ)) {
      ByteBuffer start = ByteBuffer.allocate((int) Math.min(file.size(), MAGIC.length));
      file.read(start, 0);
      if (!Arrays.equals(start.array(), MAGIC)) {
        throw new StorageException(
            "the index in "
                + directory
                + " is damaged, and "
                + name
                + " may not belong to it: empty that directory, or name another");
      }
    }
  }

  /** Opens an empty index that nobody else knows of. */
  FingerprintIndex openPrivate(Supplier<TemporaryDirectory> place) {
    release();
    temporary = place.get();
    return open(Disk.local(), temporary.path());
  }

  /** A new index gets payloads, for the hints. One that exists without them is used as it is. */
  private FingerprintIndex open(Disk on, Path path) {
    IndexOptions options =
        opener.exists(on, path)
            ? sizing.ofExisting(on, path)
            : sizing.ofNew().withPayloadBytes(HintBook.PAYLOAD_BYTES);
    budgetBytes = options.memoryBytes();
    return opener.open(on, path, options.withFingerprintBytes(Fingerprints.BYTES));
  }

  /** Whether the shared index, which must be open, has outgrown its budget. */
  boolean isOutgrown() {
    return sizing.isOutgrown(disk, directory, budgetBytes);
  }

  /** Gives the files of the shared index, which must be closed, the mode of the repository's. */
  void alignModes() {
    try {
      if (inFolder) {
        disk.list(directory).stream()
            .filter(name -> !name.equals(LOCK))
            .forEach(name -> Ownership.inherit(directory.resolve(name)));
      }
    } catch (StorageException _) {
      // The next command does it.
    }
  }

  /** Deletes the private index, if there is one. It must be closed. */
  void release() {
    if (temporary != null) {
      temporary.close();
      temporary = null;
    }
  }
}
