package dev.whorl.pipeline.catalog;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.crypto.MasterKey;
import dev.whorl.pipeline.crypto.Salts;
import dev.whorl.pipeline.crypto.Seal;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A temporary file for chunks that wait. It has no name, so it goes with the process. Each chunk is
 * sealed under a key that exists only in memory, so the file holds no plaintext, and what is read
 * back is what was written.
 */
final class SpillFile implements AutoCloseable {
  private static final Frame FRAME = new Frame("SPIL", 1, "chunks that wait");
  private static final Set<String> IN_MEMORY = Set.of("tmpfs", "ramfs", "devtmpfs");

  /** It leaves the rest of the free space to others, such as the repository. */
  private static final int FREE_SPACE_SHARE = 4;

  private final RandomAccessFile file;
  private final Path folder;
  private final long capacityBytes;
  private final byte[] sealed = new byte[FastCdc.LIMIT_BYTES + Seal.MAX_OVERHEAD];
  private final byte[] opened = new byte[FastCdc.LIMIT_BYTES];
  private Seal seal = newSeal();
  private int parts;
  private long end;

  SpillFile(RandomAccessFile file, Path folder, long capacityBytes) {
    this.file = file;
    this.folder = folder;
    this.capacityBytes = capacityBytes;
  }

  /** Makes one in the temporary folder, or in {@code /var/tmp} if that is in memory. */
  static Optional<SpillFile> create() {
    return createIn(List.of(Path.of(System.getProperty("java.io.tmpdir")), Path.of("/var/tmp")));
  }

  /** Makes one in the first of the folders that is on a disk and can be written. */
  static Optional<SpillFile> createIn(List<Path> folders) {
    for (Path folder : folders) {
      try {
        FileStore store = Files.getFileStore(folder);
        if (!IN_MEMORY.contains(store.type())) {
          long capacity = store.getUsableSpace() / FREE_SPACE_SHARE;
          return Optional.of(new SpillFile(openNameless(folder), folder, capacity));
        }
      } catch (IOException _) {
        // Without a spill file fewer chunks wait, which only costs time.
      }
    }
    return Optional.empty();
  }

  /** Unlike a channel, this kind of file is not closed by an interrupt. */
  private static RandomAccessFile openNameless(Path folder) throws IOException {
    Path path = Files.createTempFile(folder, "whorl-spill-", "");
    try {
      return new RandomAccessFile(path.toFile(), "rw");
    } finally {
      Files.delete(path);
    }
  }

  private static Seal newSeal() {
    return MasterKey.random().seal(FRAME, Salts.next());
  }

  /** Moves a chunk's bytes here. Returns false, and leaves the chunk alone, if there is no room. */
  boolean take(Candidate chunk) {
    int length = chunk.length();
    long position = end;
    if (position + length + seal.overhead() > capacityBytes) {
      return false;
    }
    int part = parts++;
    chunk.copyBytesTo(sealed, 0);
    seal.seal(part, sealed, 0, length);
    try {
      file.seek(position);
      file.write(sealed, 0, length + seal.overhead());
    } catch (IOException _) {
      return false;
    }
    end += length + seal.overhead();
    chunk.moveTo(() -> read(part, position, length), 0);
    return true;
  }

  private byte[] read(int part, long position, int length) {
    try {
      file.seek(position);
      file.readFully(sealed, 0, length + seal.overhead());
    } catch (IOException e) {
      throw Failures.of("read back a temporary file in", folder, e);
    }
    if (!seal.open(part, sealed, 0, length, opened)) {
      // Not a DamagedException, which would blame the repository or its index.
      throw new StorageException(
          "a temporary file in "
              + folder
              + " does not hold what was written to it: check that disk, and run the backup again");
    }
    return opened;
  }

  /** Forgets all chunks. The file is cut, so that pages not yet written never reach the disk. */
  void clear() {
    if (parts > 0) {
      seal = newSeal();
      parts = 0;
      end = 0;
      try {
        file.setLength(0);
      } catch (IOException _) {
        // The old bytes are written over instead.
      }
    }
  }

  @Override
  public void close() {
    try {
      file.close();
    } catch (IOException _) {
      // Nothing in it is needed any more.
    }
  }
}
