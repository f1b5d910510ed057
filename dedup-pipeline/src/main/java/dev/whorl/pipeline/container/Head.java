package dev.whorl.pipeline.container;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.chunk.Fingerprints;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * The start of a container, which is all that a reader needs to find a region. Numbers are
 * little-endian.
 *
 * <pre>
 *  container: | head | stored regions, end to end | manifest |
 *  head:      | frame header: 16 | id: 16 | kind: 2 | regions: 2 | 16 for each region | CRC32C |
 *  region:    | codec: 2 | chunks: 2 | stored length: 4 | raw length: 4 | CRC32C of stored: 4 |
 *  manifest:  | for each chunk, in order: fingerprint: 32, length: 4 | CRC32C of id and those |
 * </pre>
 */
public record Head(ContainerId id, Kind kind, List<Region> regions) {
  /**
   * One region.
   *
   * @param position where its stored bytes begin, counted from the end of the head
   */
  public record Region(
      boolean compressed, int chunks, int position, int storedBytes, int rawBytes, int checksum) {}

  static final int MAX_REGIONS = 1 << Location.REGION_BITS;
  static final int MAX_RAW_BYTES = 1 << Location.OFFSET_BITS;
  static final int MAX_REGION_CHUNKS = 4096;
  static final int ENTRY_BYTES = Fingerprints.BYTES + Integer.BYTES;
  static final int MAX_BYTES = bytesFor(MAX_REGIONS);

  private static final Frame FRAME = new Frame("CONT", 1, "a Whorl container");
  private static final int FIXED_BYTES = 20;
  private static final int REGION_BYTES = 16;

  private static int bytesFor(int regions) {
    return Frame.HEADER_BYTES + FIXED_BYTES + regions * REGION_BYTES + Frame.TRAILER_BYTES;
  }

  /** Where the stored bytes of a region begin in the file. */
  long start(Region region) {
    return (long) bytesFor(regions.size()) + region.position();
  }

  /** Where they end. */
  public long end(Region region) {
    return start(region) + region.storedBytes();
  }

  public int chunks() {
    int chunks = 0;
    for (Region region : regions) {
      chunks += region.chunks();
    }
    return chunks;
  }

  long manifestStart() {
    return end(regions.getLast());
  }

  /** The length that the file must have. */
  public long fileBytes() {
    return manifestStart() + (long) chunks() * ENTRY_BYTES + Integer.BYTES;
  }

  int manifestChecksum(byte[] entries, int length) {
    CRC32C crc = new CRC32C();
    crc.update(ByteBuffer.allocate(2 * Long.BYTES).putLong(id.high()).putLong(id.low()).array());
    crc.update(entries, 0, length);
    return (int) crc.getValue();
  }

  byte[] encode() {
    ByteBuffer body = ByteBuffer.allocate(FIXED_BYTES + regions.size() * REGION_BYTES);
    body.putLong(id.high()).putLong(id.low()).order(ByteOrder.LITTLE_ENDIAN);
    body.putShort((short) (kind == Kind.DATA ? 0 : 1)).putShort((short) regions.size());
    for (Region region : regions) {
      body.putShort((short) (region.compressed() ? 1 : 0)).putShort((short) region.chunks());
      body.putInt(region.storedBytes()).putInt(region.rawBytes()).putInt(region.checksum());
    }
    return FRAME.seal(body.array());
  }

  /** Parses the first {@link #MAX_BYTES} of a file, or all of a shorter one. */
  static Head decode(byte[] start, ContainerId expected, String name) {
    try {
      FRAME.checkHeader(start, name);
    } catch (ForeignFileException _) {
      // Only Whorl makes such a name in that folder, so a container has been overwritten.
      throw new DamagedException(name, "it does not begin like a container");
    }
    int countAt = Frame.HEADER_BYTES + FIXED_BYTES - Short.BYTES;
    int count =
        start.length < bytesFor(0)
            ? 0
            : ByteBuffer.wrap(start).order(ByteOrder.LITTLE_ENDIAN).getShort(countAt);
    if (count < 1 || bytesFor(count) > start.length) {
      throw new DamagedException(name, "its table of regions is cut short or malformed");
    }
    ByteBuffer body = FRAME.unseal(Arrays.copyOf(start, bytesFor(count)), name);
    body.order(ByteOrder.BIG_ENDIAN);
    ContainerId id = new ContainerId(body.getLong(), body.getLong());
    if (!id.equals(expected)) {
      throw new DamagedException(name, "it holds " + id.file() + " instead");
    }
    int kind = body.order(ByteOrder.LITTLE_ENDIAN).getShort();
    body.position(FIXED_BYTES);
    boolean valid = kind == 0 || kind == 1;
    List<Region> regions = new ArrayList<>(count);
    int position = 0;
    while (valid && body.hasRemaining()) {
      int codec = body.getShort();
      Region region =
          new Region(
              codec == 1, body.getShort(), position, body.getInt(), body.getInt(), body.getInt());
      valid = (codec == 0 || codec == 1) && isPossible(region);
      regions.add(region);
      position += region.storedBytes();
    }
    if (!valid) {
      throw new DamagedException(name, "its table of regions is malformed");
    }
    return new Head(id, kind == 0 ? Kind.DATA : Kind.METADATA, List.copyOf(regions));
  }

  private static boolean isPossible(Region region) {
    return region.chunks() > 0
        && region.chunks() <= MAX_REGION_CHUNKS
        && region.storedBytes() > 0
        && region.rawBytes() <= MAX_RAW_BYTES
        && (region.compressed()
            ? region.storedBytes() < region.rawBytes()
            : region.storedBytes() == region.rawBytes());
  }
}
