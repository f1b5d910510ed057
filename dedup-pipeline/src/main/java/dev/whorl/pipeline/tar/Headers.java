package dev.whorl.pipeline.tar;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.whorl.device.io.LittleEndian;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Reads what says where a member ends, from the 512-byte headers of ustar, GNU and pax. */
final class Headers {
  static final int BYTES = 512;
  static final long MALFORMED = -1;

  private static final int SIZE_AT = 124;
  private static final int SIZE_BYTES = 12;
  private static final int CHECKSUM_AT = 148;
  private static final int CHECKSUM_BYTES = 8;
  private static final int TYPE_AT = 156;
  private static final int MAGIC_AT = 257;
  private static final int SPARSE_GOES_ON_AT = 482;
  private static final int EXTENSION_GOES_ON_AT = 504;
  private static final byte[] MAGIC = "ustar".getBytes(US_ASCII);
  private static final byte[] SIZE_KEY = " size=".getBytes(US_ASCII);

  /** Far above any file, and far enough below the end of a {@code long}. */
  private static final long MAX_SIZE = 1L << 56;

  private static final long EVEN_BYTES = 0x00FF00FF00FF00FFL;

  private Headers() {}

  static boolean hasMagic(byte[] bytes, int at) {
    return Arrays.equals(
        bytes, at + MAGIC_AT, at + MAGIC_AT + MAGIC.length, MAGIC, 0, MAGIC.length);
  }

  /** The length of the body that follows a header, or {@link #MALFORMED} if it is no header. */
  static long bodyBytes(byte[] header) {
    if (!hasMagic(header, 0) || !hasChecksum(header)) {
      return MALFORMED;
    }
    return hasBody(header) ? number(header, SIZE_AT, SIZE_BYTES) : 0;
  }

  /** Links, devices, folders and pipes have none, whatever size they state. */
  static boolean hasBody(byte[] header) {
    return header[TYPE_AT] < '1' || header[TYPE_AT] > '6';
  }

  /** Whether the body only says more of the next member: pax records, or a long GNU name. */
  static boolean isExtension(byte[] header) {
    return switch (header[TYPE_AT]) {
      case 'x', 'X', 'g', 'L', 'K' -> true;
      default -> false;
    };
  }

  static boolean isPax(byte[] header) {
    return header[TYPE_AT] == 'x' || header[TYPE_AT] == 'X';
  }

  /** Whether this is an old GNU sparse file, with more of its map in blocks before its body. */
  static boolean hasSparseBlocks(byte[] header) {
    return header[TYPE_AT] == 'S' && header[SPARSE_GOES_ON_AT] != 0;
  }

  static boolean isLastSparseBlock(byte[] block) {
    return block[EXTENSION_GOES_ON_AT] == 0;
  }

  /** The size that pax records give the next member; negative if they give none. */
  static long paxSize(byte[] records, int length) {
    long size = MALFORMED;
    for (int at = 0; at < length; ) {
      int key = at;
      while (key < length && records[key] != ' ') {
        key++;
      }
      long recordBytes = digits(records, at, key, 10);
      if (recordBytes <= key - at || recordBytes > length - at) {
        break;
      }
      at += (int) recordBytes;
      int value = key + SIZE_KEY.length;
      if (value < at && Arrays.equals(records, key, value, SIZE_KEY, 0, SIZE_KEY.length)) {
        size = digits(records, value, at - 1, 10);
      }
    }
    return size;
  }

  /** The sum of the bytes, with spaces for the field itself. Old tars took them as signed. */
  private static boolean hasChecksum(byte[] header) {
    long lanes = 0;
    for (int at = 0; at < BYTES; at += Long.BYTES) {
      long word = LittleEndian.getLong(header, at);
      lanes += (word & EVEN_BYTES) + ((word >>> 8) & EVEN_BYTES);
    }
    long sum = (char) lanes + (char) (lanes >>> 16) + (char) (lanes >>> 32) + (lanes >>> 48);
    for (int at = CHECKSUM_AT; at < CHECKSUM_AT + CHECKSUM_BYTES; at++) {
      sum += ' ' - Byte.toUnsignedInt(header[at]);
    }
    long stated = number(header, CHECKSUM_AT, CHECKSUM_BYTES);
    return stated == sum || stated == sum - 256 * negativeBytes(header);
  }

  private static long negativeBytes(byte[] header) {
    return IntStream.range(0, BYTES).filter(at -> header[at] < 0).count();
  }

  /** Octal between spaces and zeros; or after a first byte of 0x80, GNU's big-endian binary. */
  private static long number(byte[] header, int at, int length) {
    int end = at + length;
    if (header[at] == (byte) 0x80) {
      long value = 0;
      for (int i = at + 1; i < end && value < MAX_SIZE; i++) {
        value = value >= MAX_SIZE >> 8 ? MAX_SIZE : value << 8 | Byte.toUnsignedInt(header[i]);
      }
      return value < MAX_SIZE ? value : MALFORMED;
    }
    int from = at;
    while (from < end && header[from] == ' ') {
      from++;
    }
    int to = from;
    while (to < end && header[to] != 0 && header[to] != ' ') {
      to++;
    }
    return digits(header, from, to, 8);
  }

  private static long digits(byte[] text, int from, int to, int radix) {
    long value = 0;
    for (int at = from; at < to; at++) {
      int digit = text[at] - '0';
      value = value * radix + digit;
      if (digit < 0 || digit >= radix || value >= MAX_SIZE) {
        return MALFORMED;
      }
    }
    return value;
  }
}
