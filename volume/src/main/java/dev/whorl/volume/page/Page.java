package dev.whorl.volume.page;

import dev.whorl.device.io.Pages;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32C;

/**
 * A page of the map or of counts. It is overwritten in place, and a power loss may tear it between
 * sectors. So each of its eight sectors is sealed on its own, and no entry depends on another.
 *
 * <pre>
 * sector: | 63 entries of 8 bytes, or 126 counts of 4 | zeros: 4 | CRC32C, salted by its place: 4 |
 * </pre>
 */
public final class Page {
  private static final int SECTOR_BYTES = 512;
  private static final int SECTORS = Layout.BLOCK_BYTES / SECTOR_BYTES;
  private static final int SEAL_AT = SECTOR_BYTES - 4;
  private static final int SECTOR_ENTRIES = 63;
  private static final int SECTOR_COUNTS = 126;

  public static final int ENTRIES = SECTORS * SECTOR_ENTRIES;
  static final int COUNTS = SECTORS * SECTOR_COUNTS;

  final long number;
  final ByteBuffer bytes = ByteBuffer.allocate(Layout.BLOCK_BYTES).order(ByteOrder.LITTLE_ENDIAN);

  public Page(long number) {
    this.number = number;
  }

  public long entry(int index) {
    return bytes.getLong(entryAt(index));
  }

  public void setEntry(int index, long entry) {
    bytes.putLong(entryAt(index), entry);
  }

  public long count(int index) {
    return Integer.toUnsignedLong(bytes.getInt(countAt(index)));
  }

  public void setCount(int index, long count) {
    bytes.putInt(countAt(index), (int) count);
  }

  private static int entryAt(int index) {
    return index / SECTOR_ENTRIES * SECTOR_BYTES + index % SECTOR_ENTRIES * Long.BYTES;
  }

  private static int countAt(int index) {
    return index / SECTOR_COUNTS * SECTOR_BYTES + index % SECTOR_COUNTS * Integer.BYTES;
  }

  Page copy() {
    Page copy = new Page(number);
    copy.bytes.put(0, bytes, 0, Layout.BLOCK_BYTES);
    return copy;
  }

  void seal(long identity) {
    for (int sector = 0; sector < SECTORS; sector++) {
      bytes.putInt(sector * SECTOR_BYTES + SEAL_AT, checksum(identity, sector));
    }
  }

  boolean isSealed(long identity) {
    for (int sector = 0; sector < SECTORS; sector++) {
      if (bytes.getInt(sector * SECTOR_BYTES + SEAL_AT) != checksum(identity, sector)) {
        return false;
      }
    }
    return true;
  }

  private int checksum(long identity, int sector) {
    CRC32C crc = new CRC32C();
    crc.update(bytes.slice(sector * SECTOR_BYTES, SEAL_AT));
    return (int) crc.getValue() ^ Pages.salt(identity, number * SECTORS + sector);
  }
}
