package dev.whorl.pmindex;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.store.TableContext;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/**
 * Names the current file of a {@link LibraryTable}, and vouches for it while it is closed. The
 * libraries follow pointers in their files unchecked, so damage must be found before they see it. A
 * seal is overwritten in place, which works on a full disk; a torn one costs a rebuild.
 *
 * @param table the table's identity, which the checkpoint holds too
 * @param file the number in the file's name
 * @param bytes the file's size
 * @param records the length of the log when the file was closed, or {@link #OPEN}
 * @param checksum the CRC32C of the closed file
 */
record Seal(long table, long file, long bytes, long records, long checksum) {
  private static final long OPEN = -1;
  private static final String SUFFIX = ".seal";
  private static final Frame FRAME = new Frame("SEAL", 1, "the seal of a Whorl index table");
  private static final int BODY_BYTES = 5 * Long.BYTES;

  static Path path(TableContext context, long file) {
    return context.path("." + file);
  }

  /** The seal of a file that is in use. */
  static Seal open(TableContext context, long table, long file) {
    try (DiskFile in = context.disk().open(path(context, file), Disk.Access.READ)) {
      return new Seal(table, file, in.size(), OPEN, 0);
    }
  }

  /** Makes the file durable, after the library has closed it, and returns its seal. */
  Seal closed(TableContext context) {
    try (DiskFile in = context.disk().open(path(context, file), Disk.Access.UPDATE)) {
      in.sync();
      return new Seal(table, file, in.size(), context.log().count(), checksum(in));
    }
  }

  boolean isOpen() {
    return records == OPEN;
  }

  /** Reads the seal, and checks it against the checkpoint, the log and its file. */
  static Seal read(TableContext context, long table, long checkpointed) {
    Path path = RebuildNeeded.unlessExists(context.disk(), context.path(SUFFIX));
    byte[] stored = new byte[Frame.HEADER_BYTES + BODY_BYTES + Frame.TRAILER_BYTES];
    ByteBuffer body;
    try (DiskFile in = context.disk().open(path, Disk.Access.READ)) {
      in.read(ByteBuffer.wrap(stored), 0);
      body = FRAME.unseal(stored, path.toString());
    } catch (DamagedException | ForeignFileException _) {
      throw new RebuildNeeded(path, "fails its checksum");
    }
    Seal seal =
        new Seal(body.getLong(), body.getLong(), body.getLong(), body.getLong(), body.getLong());
    if (seal.table != table
        || (!seal.isOpen()
            && (seal.records < checkpointed || seal.records > context.log().count()))) {
      throw new RebuildNeeded(path, "does not fit the checkpoint");
    }
    seal.checkFile(context);
    return seal;
  }

  private void checkFile(TableContext context) {
    Path path = RebuildNeeded.unlessExists(context.disk(), path(context, file));
    try (DiskFile in = context.disk().open(path, Disk.Access.READ)) {
      if (in.size() < bytes || (!isOpen() && checksum(in) != checksum)) {
        throw new RebuildNeeded(path, "fails its checksum");
      }
    }
  }

  private static long checksum(DiskFile in) {
    CRC32C crc = new CRC32C();
    ByteBuffer buffer = ByteBuffer.allocate(256 << 10);
    long size = in.size();
    for (long at = 0; at < size; at += buffer.capacity()) {
      in.read(buffer.clear().limit((int) Math.min(buffer.capacity(), size - at)), at);
      crc.update(buffer.flip());
    }
    return crc.getValue();
  }

  void write(TableContext context) {
    ByteBuffer body = ByteBuffer.allocate(BODY_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    body.putLong(table).putLong(file).putLong(bytes).putLong(records).putLong(checksum);
    Path path = context.path(SUFFIX);
    Disk.Access access = context.disk().exists(path) ? Disk.Access.UPDATE : Disk.Access.CREATE;
    try (DiskFile out = context.disk().open(path, access)) {
      out.write(ByteBuffer.wrap(FRAME.seal(body.array())), 0);
      out.sync();
    }
  }
}
