package dev.whorl.pmindex;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Mapping;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogMark;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.zip.CRC32C;

/**
 * Neighbouring {@link RecordPart}s in one mapped file that never changes.
 *
 * <pre>
 * file  | frame header | generation | records | mark: records, digest | depth | first part | parts | homes and CRC32C of each | CRC32C | part | part | ...
 * </pre>
 *
 * The numbers have 8 bytes, and the parts begin at a page.
 */
final class RecordFile implements AutoCloseable {
  static final String SUFFIXES = "\\.records\\.[0-9]+";

  private static final Frame FRAME = new Frame("IREC", 1, "a Whorl pm record table");
  private static final int FIXED_NUMBERS = 7;
  private static final int MAX_PARTS = 1 << 23;

  /** It has the records that were live below this position. */
  final long records;

  final int depth;
  final int firstPart;
  final List<RecordPart> parts = new ArrayList<>();
  final Path path;

  private final int[] checksums;
  private final Mapping mapping;

  /** Maps a file, which must belong to the log. */
  RecordFile(TableContext context, Path path) {
    this.path = path;
    try (DiskFile file = context.disk().open(path, Disk.Access.UPDATE)) {
      ByteBuffer head = readHead(file);
      Log log = context.log();
      boolean ours = head.getLong() == log.identity().generation();
      records = head.getLong();
      LogMark mark = new LogMark(head.getLong(), head.getLong());
      depth = Math.clamp(head.getLong(), 0, Slots.MAX_SHARD_BITS);
      firstPart = Math.clamp(head.getLong(), 0, 1 << depth);
      checksums = new int[(int) head.getLong()];
      if (!ours
          || records > mark.records()
          || !mark.fits(log)
          || checksums.length > (1 << depth) - firstPart) {
        throw new RebuildNeeded(path, "belongs to another log");
      }
      mapping = file.map(0, file.size());
      long at = headBytes(checksums.length);
      int slotBytes = RecordPart.slotBytes(log.keys());
      for (int i = 0; i < checksums.length; i++) {
        int homes = Math.clamp(head.getLong(), 1, 1 << 24);
        checksums[i] = (int) head.getLong();
        long bytes = RecordPart.bytesOf(homes, slotBytes);
        if (at + bytes > mapping.segment().byteSize()) {
          mapping.close();
          throw new RebuildNeeded(path, "is too short");
        }
        parts.add(
            new RecordPart(
                mapping.segment().asSlice(at, bytes).asByteBuffer().order(ByteOrder.LITTLE_ENDIAN),
                homes,
                slotBytes));
        at += bytes;
      }
    }
  }

  private ByteBuffer readHead(DiskFile file) {
    try {
      ByteBuffer fixed =
          ByteBuffer.allocate(Frame.HEADER_BYTES + FIXED_NUMBERS * Long.BYTES)
              .order(ByteOrder.LITTLE_ENDIAN);
      file.read(fixed, 0);
      var _ = FRAME.checkHeader(fixed.array(), path.toString());
      long count = fixed.getLong(fixed.capacity() - Long.BYTES);
      if (count < 1 || count > Math.min(MAX_PARTS, file.size() / 64)) {
        throw new RebuildNeeded(path, "has a bad header");
      }
      ByteBuffer head =
          ByteBuffer.allocate(
              fixed.capacity() + (int) count * 2 * Long.BYTES + Frame.TRAILER_BYTES);
      file.read(head, 0);
      return FRAME.unseal(head.array(), path.toString());
    } catch (DamagedException | ForeignFileException _) {
      throw new RebuildNeeded(path, "has a bad header");
    }
  }

  private static long headBytes(int parts) {
    return Math.ceilDiv(
            Frame.HEADER_BYTES + (FIXED_NUMBERS + 2L * parts) * Long.BYTES + Frame.TRAILER_BYTES,
            Pages.BYTES)
        * Pages.BYTES;
  }

  long firstHash() {
    return (long) firstPart << 1 << ~depth;
  }

  /** Maps all pages, so that lookups meet no fault, and returns a number that depends on them. */
  long touch() {
    long sum = 0;
    for (long at = 0; at < mapping.segment().byteSize(); at += Pages.BYTES) {
      sum += mapping.segment().get(ValueLayout.JAVA_BYTE, at);
    }
    MappedFaults.raise();
    return sum;
  }

  void verify() {
    // A checksum straight from the mapping would crash the JVM if the file had been cut.
    byte[] piece = new byte[64 << 10];
    for (int i = 0; i < checksums.length; i++) {
      ByteBuffer bytes = parts.get(i).bytes();
      CRC32C crc = new CRC32C();
      for (int at = 0; at < bytes.limit(); at += piece.length) {
        int length = Math.min(piece.length, bytes.limit() - at);
        bytes.get(at, piece, 0, length);
        crc.update(piece, 0, length);
      }
      MappedFaults.raise();
      if ((int) crc.getValue() != checksums[i]) {
        throw new RebuildNeeded(path, "fails its checksum");
      }
    }
  }

  @Override
  public void close() {
    mapping.close();
  }

  /** Writes a file a part at a time, under a temporary name. */
  static final class Builder implements AutoCloseable {
    private final TableContext context;
    private final Path path;
    private final DiskFile file;
    private final ByteBuffer head;
    private long end;
    private boolean installed;

    Builder(TableContext context, long records, int depth, int firstPart, int parts) {
      this.context = context;
      // A lookup never confirms a copy in the log, so its record must not be lost.
      LogMark mark = LogMark.commit(context.log());
      path = context.path(".records." + ThreadLocalRandom.current().nextLong(1L << 48));
      head =
          ByteBuffer.allocate((FIXED_NUMBERS + 2 * parts) * Long.BYTES)
              .order(ByteOrder.LITTLE_ENDIAN);
      head.putLong(context.log().identity().generation())
          .putLong(records)
          .putLong(mark.records())
          .putLong(mark.digest())
          .putLong(depth)
          .putLong(firstPart)
          .putLong(parts);
      end = headBytes(parts);
      file = context.disk().open(StateWriter.temporaryOf(path), Disk.Access.CREATE);
    }

    boolean isFull() {
      return !head.hasRemaining();
    }

    void add(RecordPart part) {
      CRC32C crc = new CRC32C();
      crc.update(part.bytes().duplicate());
      file.write(part.bytes().duplicate(), end);
      end += part.bytes().limit();
      context.counts().add(Count.TABLE_BYTES_WRITTEN, part.bytes().limit());
      head.putLong(part.homes()).putLong(crc.getValue());
    }

    RecordFile install() {
      // The whole head is written, since reading a hole in a mapping can fail on a full disk.
      file.write(
          ByteBuffer.wrap(
              Arrays.copyOf(
                  FRAME.seal(head.array()),
                  (int) headBytes((head.capacity() / Long.BYTES - FIXED_NUMBERS) / 2))),
          0);
      file.sync();
      context.disk().rename(StateWriter.temporaryOf(path), path);
      installed = true;
      return new RecordFile(context, path);
    }

    @Override
    public void close() {
      file.close();
      if (!installed) {
        context.disk().delete(StateWriter.temporaryOf(path));
      }
    }
  }
}
