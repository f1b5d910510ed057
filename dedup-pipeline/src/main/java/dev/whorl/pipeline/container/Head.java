package dev.whorl.pipeline.container;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.crypto.Seal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/**
 * The start of a container, which is all that a reader needs to find a region. Numbers are
 * little-endian.
 *
 * <pre>
 *  container: | head | regions, each sealed | manifest, sealed |
 *  head:      | frame header: 16 | id: 16 | regions: 2 | table, sealed |
 *  table:     | kind: 2 | for each region: codec: 2, chunks: 2, stored length: 4, raw length: 4 |
 *  manifest:  | for each chunk, in order: fingerprint: 32, length: 4 |
 * </pre>
 *
 * The id is the seal's salt. The table is part 0, the manifest part 1, and the regions follow.
 */
public record Head(ContainerId id, Seal seal, Kind kind, List<Region> regions) {
  /**
   * One region.
   *
   * @param position where its sealed bytes begin, counted from the end of the head
   * @param storedBytes its length after compression, and before sealing
   */
  public record Region(
      boolean compressed, int chunks, int position, int storedBytes, int rawBytes) {}

  static final int MAX_REGIONS = 1 << Location.REGION_BITS;
  static final int MAX_RAW_BYTES = 1 << Location.OFFSET_BITS;
  static final int MAX_REGION_CHUNKS = 4096;

  /** The length, before compression, at which a region is full. */
  public static final int TARGET_RAW_BYTES = 512 << 10;

  static final int ENTRY_BYTES = Fingerprints.BYTES + Integer.BYTES;
  static final int MANIFEST_PART = 1;
  static final int FIRST_REGION_PART = 2;

  private static final Frame FRAME = new Frame("CONT", 1, "a Whorl container");
  private static final int TABLE_PART = 0;
  private static final int COUNT_AT = Frame.HEADER_BYTES + Protection.SALT_BYTES;
  private static final int TABLE_AT = COUNT_AT + Short.BYTES;
  private static final int REGION_BYTES = 12;

  public static final int MAX_BYTES = TABLE_AT + tableBytes(MAX_REGIONS) + Seal.MAX_OVERHEAD;

  static Seal sealOf(ContainerId id, Protection protection) {
    return protection.seal(FRAME, id.bytes());
  }

  private static int tableBytes(int regions) {
    return Short.BYTES + regions * REGION_BYTES;
  }

  private int bytes() {
    return TABLE_AT + tableBytes(regions.size()) + seal.overhead();
  }

  /** Where the sealed bytes of a region begin in the file. */
  public long start(Region region) {
    return (long) bytes() + region.position();
  }

  /** Where they end. */
  public long end(Region region) {
    return start(region) + region.storedBytes() + seal.overhead();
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
    return manifestStart() + (long) chunks() * ENTRY_BYTES + seal.overhead();
  }

  byte[] encode() {
    ByteBuffer out = ByteBuffer.allocate(bytes()).order(ByteOrder.LITTLE_ENDIAN);
    out.put(FRAME.header())
        .put(id.bytes())
        .putShort((short) regions.size())
        .putShort((short) (kind == Kind.DATA ? 0 : 1));
    for (Region region : regions) {
      out.putShort((short) (region.compressed() ? 1 : 0)).putShort((short) region.chunks());
      out.putInt(region.storedBytes()).putInt(region.rawBytes());
    }
    seal.seal(TABLE_PART, out.array(), TABLE_AT, tableBytes(regions.size()));
    return out.array();
  }

  /** Parses the first {@link #MAX_BYTES} of a file, or all of a shorter one. */
  static Head decode(byte[] start, ContainerId id, Protection protection, String name) {
    try {
      FRAME.checkHeader(start, name);
    } catch (ForeignFileException _) {
      // Only Whorl makes such a name in that folder, so a container has been overwritten.
      throw new DamagedException(name, "it does not begin like a container");
    }
    Seal seal = sealOf(id, protection);
    int count =
        start.length < TABLE_AT
            ? 0
            : ByteBuffer.wrap(start).order(ByteOrder.LITTLE_ENDIAN).getShort(COUNT_AT);
    if (count < 1
        || count > MAX_REGIONS
        || TABLE_AT + tableBytes(count) + seal.overhead() > start.length) {
      throw new DamagedException(name, "its table of regions is cut short or malformed");
    }
    if (!Arrays.equals(start, Frame.HEADER_BYTES, COUNT_AT, id.bytes(), 0, Protection.SALT_BYTES)) {
      throw new DamagedException(
          name,
          "it holds " + HexFormat.of().formatHex(start, Frame.HEADER_BYTES, COUNT_AT) + " instead");
    }
    byte[] table = new byte[tableBytes(count)];
    if (!seal.open(TABLE_PART, start, TABLE_AT, table.length, table)) {
      throw new DamagedException(name, "its table of regions fails its checksum");
    }
    return parse(ByteBuffer.wrap(table).order(ByteOrder.LITTLE_ENDIAN), id, seal, name);
  }

  private static Head parse(ByteBuffer table, ContainerId id, Seal seal, String name) {
    int kind = table.getShort();
    boolean valid = kind == 0 || kind == 1;
    List<Region> regions = new ArrayList<>();
    int position = 0;
    while (valid && table.hasRemaining()) {
      int codec = table.getShort();
      Region region =
          new Region(codec == 1, table.getShort(), position, table.getInt(), table.getInt());
      valid = (codec == 0 || codec == 1) && isPossible(region);
      regions.add(region);
      position += region.storedBytes() + seal.overhead();
    }
    if (!valid) {
      throw new DamagedException(name, "its table of regions is malformed");
    }
    return new Head(id, seal, kind == 0 ? Kind.DATA : Kind.METADATA, List.copyOf(regions));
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
