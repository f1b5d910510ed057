package dev.whorl.index.log;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.device.io.Pages;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/**
 * Where things lie in the log file.
 *
 * <pre>
 * file    | commit 0 | commit 1 | block 0 | block 1 | ...      a commit takes 2 pages, a block 1
 * block   | record | record | ... | zeros | CRC32C ^ salt |    written once, when it is full
 * record  | fingerprint | value | payload, if the log has them |
 * </pre>
 *
 * A negative value makes a record a <em>tombstone</em>: it kills the record at position {@code
 * ~value}. Replay therefore never has to look a key up.
 */
public final class LogLayout {
  /** The file page of block 0. */
  public static final int FIRST_BLOCK_PAGE = 2 * Commit.PAGES;

  public static final int MAX_PAYLOAD_BYTES = 56;

  private final int keyBytes;
  private final int recordBytes;
  private final int recordsPerBlock;
  private final long reciprocal;

  public LogLayout(int keyBytes, int payloadBytes) {
    this.keyBytes = keyBytes;
    this.recordBytes = keyBytes + Long.BYTES + payloadBytes;
    this.recordsPerBlock = (Pages.BYTES - Integer.BYTES) / recordBytes;
    this.reciprocal = Long.divideUnsigned(-1, recordsPerBlock) + 1;
  }

  public int recordBytes() {
    return recordBytes;
  }

  public int recordsPerBlock() {
    return recordsPerBlock;
  }

  /** The most that a file of so many records takes, with the space that it allocates ahead. */
  public long fileBytes(long records) {
    long blocks = Math.ceilDiv(records, recordsPerBlock);
    return (FIRST_BLOCK_PAGE + blocks + LogSpace.stepBlocks(blocks) * 3L / 2) * Pages.BYTES;
  }

  /**
   * The block that holds a position. This multiplication is exact below 2^56, and cheaper than
   * dividing.
   */
  public long blockOf(long position) {
    return Math.multiplyHigh(position, reciprocal);
  }

  /** The offset of a position's record within its block. */
  public int offsetOf(long position) {
    return (int) (position - blockOf(position) * recordsPerBlock) * recordBytes;
  }

  /** The value of the record at an offset. */
  public long value(MemorySegment records, long offset) {
    return records.get(LittleEndian.LONG, offset + keyBytes);
  }

  /** Where the payload lies within its record. */
  public int payloadOffset() {
    return keyBytes + Long.BYTES;
  }

  /** Copies out the payload of the record at an offset. */
  public void copyPayload(MemorySegment records, long offset, byte[] into) {
    MemorySegment.copy(
        records, ValueLayout.JAVA_BYTE, offset + payloadOffset(), into, 0, into.length);
  }
}
