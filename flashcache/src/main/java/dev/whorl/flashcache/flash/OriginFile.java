package dev.whorl.flashcache.flash;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.WholeFiles;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The file {@code origin}: what the origin must look like for the dirty data to belong to it. It is
 * overwritten in place, and fits one sector, so a crash leaves the old bytes or the new.
 *
 * <pre>
 * file:   | frame header | size: 8 | changed by: 8 | samples: 4 | sample ... | zeros | CRC32C: 4 |
 * sample: | address: 8 | CRC32C of that block: 4 |
 * </pre>
 */
public final class OriginFile implements AutoCloseable {
  /** As many as fit. */
  public static final int MAX_SAMPLES = 39;

  static final String NAME = "origin";

  private static final Frame FRAME = new Frame("CORG", 1, "a Whorl cache's record of its origin");
  private static final int FILE_BYTES = 512;
  private static final int BODY_BYTES = FILE_BYTES - Frame.HEADER_BYTES - Frame.TRAILER_BYTES;

  /**
   * What is known of an origin.
   *
   * @param changedByNanos the latest change time, since 1970, that the cache's own writes explain
   * @param samples the checksums of some of its blocks, by address
   */
  public record Evidence(long sizeBytes, long changedByNanos, Map<Long, Integer> samples) {}

  private final DiskFile file;

  private OriginFile(DiskFile file) {
    this.file = file;
  }

  /** Empty if there is none, as in a cache of release 0.1.0, or if it is damaged. */
  public static Optional<Evidence> read(CacheFolder folder) {
    Path path = folder.path(NAME);
    if (!folder.disk().exists(path)) {
      return Optional.empty();
    }
    try {
      ByteBuffer body =
          FRAME.unseal(WholeFiles.read(folder.disk(), path, 1 << 20), path.toString());
      int count = body.limit() == BODY_BYTES ? body.getInt(16) : -1;
      if (count < 0 || count > MAX_SAMPLES) {
        return Optional.empty();
      }
      Map<Long, Integer> samples = new TreeMap<>();
      body.position(20);
      for (int i = 0; i < count; i++) {
        samples.put(body.getLong(), body.getInt());
      }
      return Optional.of(new Evidence(body.getLong(0), body.getLong(8), samples));
    } catch (DamagedException | ForeignFileException _) {
      return Optional.empty();
    }
  }

  /** Creates or replaces it, durably. */
  public static OriginFile create(CacheFolder folder, Evidence evidence) {
    WholeFiles.replace(folder.disk(), folder.path(NAME), encode(evidence));
    return new OriginFile(folder.disk().open(folder.path(NAME), Disk.Access.UPDATE));
  }

  public static void delete(CacheFolder folder) {
    if (folder.disk().exists(folder.path(NAME))) {
      folder.disk().delete(folder.path(NAME));
      folder.disk().syncDirectory(folder.directory());
    }
  }

  private static ByteBuffer encode(Evidence evidence) {
    ByteBuffer body = ByteBuffer.allocate(BODY_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    body.putLong(evidence.sizeBytes()).putLong(evidence.changedByNanos());
    body.putInt(evidence.samples().size());
    evidence.samples().forEach((address, checksum) -> body.putLong(address).putInt(checksum));
    return ByteBuffer.wrap(FRAME.seal(body.array()));
  }

  public void write(Evidence evidence) {
    file.write(encode(evidence), 0);
  }

  public void sync() {
    file.sync();
  }

  @Override
  public void close() {
    file.close();
  }
}
