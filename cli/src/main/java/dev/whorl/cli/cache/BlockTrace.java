package dev.whorl.cli.cache;

import dev.whorl.cli.text.TextLines;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * Reads a trace of block requests, in the format of its first line.
 *
 * <pre>
 * ARC: first-block count ignored number
 * FIU: time pid process first-sector sectors R|W major minor hashes
 * </pre>
 */
final class BlockTrace implements AutoCloseable {
  /** Takes a request for one block, and the two halves of its content's fingerprint. */
  interface Receiver {
    void accept(boolean written, long address, long high, long low);
  }

  private static final int MAX_BLOCKS_IN_LINE = 1 << 20;
  private static final int MAX_DEVICES = 1 << 12;
  private static final int ADDRESS_BITS = 50;
  private static final int SECTORS_IN_BLOCK = 8;
  private static final int HASH_DIGITS = 32;
  private static final int ARC_FIELDS = 4;
  private static final int FIU_FIELDS = 9;

  private final TextLines lines;
  private final Map<List<Long>, Long> devices = new HashMap<>();

  /** The line's last fields, from the right, because a process may have blanks in its name. */
  private final int[] starts = new int[FIU_FIELDS];

  private final int[] ends = new int[FIU_FIELDS];

  private BlockTrace(TextLines lines) {
    this.lines = lines;
  }

  static BlockTrace open(Path path, InputStream standardInput) {
    return new BlockTrace(TextLines.openPacked(path, standardInput));
  }

  void forEach(Receiver receiver) {
    int format = 0;
    while (lines.next()) {
      if (lines.bytes()[lines.skipBlanks(lines.start())] == '#') {
        continue;
      }
      int fields = split();
      format = format == 0 ? fields : format;
      if (fields == ARC_FIELDS && format == fields) {
        readArc(receiver);
      } else if (fields == FIU_FIELDS && format == fields) {
        readFiu(receiver);
      } else {
        throw lines.malformed(
            switch (format) {
              case ARC_FIELDS -> "a line of an ARC trace has 4 fields";
              case FIU_FIELDS -> "a line of an FIU trace has 9 fields";
              default -> "this is no block trace: ARC's lines have 4 fields, and FIU's 9";
            });
      }
    }
  }

  private int split() {
    int fields = 0;
    for (int at = lines.end(); fields < FIU_FIELDS; fields++) {
      while (at > lines.start() && isBlank(at - 1)) {
        at--;
      }
      if (at == lines.start()) {
        break;
      }
      ends[fields] = at;
      while (at > lines.start() && !isBlank(at - 1)) {
        at--;
      }
      starts[fields] = at;
    }
    return fields;
  }

  private boolean isBlank(int at) {
    return lines.bytes()[at] == ' ' || lines.bytes()[at] == '\t';
  }

  /** Such a trace has no content, so every block is taken to be unlike all others. */
  private void readArc(Receiver receiver) {
    long first = number(3, "the first block", 1L << ADDRESS_BITS);
    long count = number(2, "the count", MAX_BLOCKS_IN_LINE);
    for (long address = first; address < first + count; address++) {
      receiver.accept(false, address, 0, address);
    }
  }

  private void readFiu(Receiver receiver) {
    long first = number(5, "the sector", 1L << ADDRESS_BITS) / SECTORS_IN_BLOCK;
    int sectors = (int) number(4, "the size", (long) MAX_BLOCKS_IN_LINE * SECTORS_IN_BLOCK);
    int kind = Character.toUpperCase((int) lines.bytes()[starts[3]]);
    if (ends[3] - starts[3] != 1 || (kind != 'R' && kind != 'W')) {
      throw lines.malformed("the request is neither R nor W");
    }
    long device = device() << ADDRESS_BITS;
    int blocks = Math.ceilDiv(sectors, SECTORS_IN_BLOCK);
    int digits = ends[0] - starts[0];
    int hashes = digits / HASH_DIGITS;
    if (digits % HASH_DIGITS != 0 || (hashes != 1 && hashes != blocks && hashes != sectors)) {
      throw lines.malformed("it needs one MD5 in all, or one for each block or each sector");
    }
    int each = hashes == sectors ? SECTORS_IN_BLOCK : 1;
    for (int block = 0; block < blocks; block++) {
      // One hash for many blocks tells them apart only by their place.
      int from = hashes == 1 ? 0 : block * each;
      long high = hashes == 1 ? block : 0;
      long low = 0;
      for (int hash = from; hash < Math.min(from + each, hashes); hash++) {
        high = high * 0x9E3779B97F4A7C15L + hex(starts[0] + hash * HASH_DIGITS);
        low = low * 0xD6E8FEB86659FD93L + hex(starts[0] + hash * HASH_DIGITS + HASH_DIGITS / 2);
      }
      receiver.accept(kind == 'W', device + first + block, high, low);
    }
  }

  private long device() {
    List<Long> name =
        List.of(
            number(2, "the major number", Integer.MAX_VALUE),
            number(1, "the minor number", Integer.MAX_VALUE));
    long device = devices.computeIfAbsent(name, _ -> (long) devices.size());
    if (device == MAX_DEVICES) {
      throw lines.malformed("the trace has more than " + MAX_DEVICES + " devices");
    }
    return device;
  }

  private long number(int field, String what, long limit) {
    long value = 0;
    for (int at = starts[field]; at < ends[field]; at++) {
      int digit = lines.bytes()[at] - '0';
      value = 10 * value + digit;
      if (digit < 0 || digit > 9 || value > limit) {
        throw lines.malformed(what + " is not a number from 0 to " + limit);
      }
    }
    return value;
  }

  private long hex(int start) {
    long value = 0;
    for (int at = start; at < start + HASH_DIGITS / 2; at++) {
      if (!HexFormat.isHexDigit(lines.bytes()[at])) {
        throw lines.malformed("the MD5 is not hex");
      }
      value = value << 4 | HexFormat.fromHexDigit(lines.bytes()[at]);
    }
    return value;
  }

  @Override
  public void close() {
    lines.close();
  }
}
