package dev.whorl.device.io;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.NewerFormatException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * The header that every stored file begins with, and the checksum that ends a small one. Numbers
 * are little-endian.
 *
 * <pre>
 *  0        4       8         12       16              n - 4    n
 *  | "WHRL" | kind  | version | CRC32C | body ...      | CRC32C |
 *                               of 0-11                  of all before it (sealed files only)
 * </pre>
 *
 * @param kind four ASCII letters that tell the kinds of file apart
 * @param version the format that this code writes, and the newest that it reads
 * @param description what the file is, for messages: "a Whorl index log"
 */
public record Frame(String kind, int version, String description) {
  public static final int HEADER_BYTES = 16;
  public static final int TRAILER_BYTES = 4;

  private static final int CHECKED_BYTES = 12;

  /** Checks the kind. */
  public Frame {
    if (!kind.matches("[A-Z]{4}")) {
      throw new IllegalArgumentException("a kind is four capital letters: " + kind);
    }
  }

  /** The header's bytes. */
  public byte[] header() {
    ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    header.put(("WHRL" + kind).getBytes(StandardCharsets.US_ASCII)).putInt(version);
    return header.putInt(checksum(header.array(), CHECKED_BYTES)).array();
  }

  /**
   * Checks the header at the start of {@code bytes}, which came from the file called {@code name}.
   *
   * @return the file's format version
   * @throws ForeignFileException if it is another kind of file
   * @throws DamagedException if it is this kind, with a bad header
   * @throws NewerFormatException if it is this kind, in a later format
   */
  public int checkHeader(byte[] bytes, String name) {
    byte[] expected = header();
    if (bytes.length < HEADER_BYTES) {
      int length = Math.min(bytes.length, 8);
      if (Arrays.equals(bytes, 0, length, expected, 0, length)) {
        throw new DamagedException(name, "it ends inside its header");
      }
      throw new ForeignFileException(name, description);
    }
    ByteBuffer header = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    boolean ours = Arrays.equals(bytes, 0, 8, expected, 0, 8);
    if (header.getInt(CHECKED_BYTES) != checksum(bytes, CHECKED_BYTES)) {
      // A header with one half intact is ours and damaged. A stranger's file has neither half.
      if (ours || Arrays.equals(bytes, 8, HEADER_BYTES, expected, 8, HEADER_BYTES)) {
        throw new DamagedException(name, "its header fails its checksum");
      }
      throw new ForeignFileException(name, description);
    }
    if (!ours) {
      throw new ForeignFileException(name, description);
    }
    int found = header.getInt(8);
    if (Integer.compareUnsigned(found, version) > 0) {
      throw new NewerFormatException(name, found, version);
    }
    return found;
  }

  /** A whole small file: header, body and checksum. */
  public byte[] seal(byte[] body) {
    ByteBuffer file =
        ByteBuffer.allocate(HEADER_BYTES + body.length + TRAILER_BYTES)
            .order(ByteOrder.LITTLE_ENDIAN);
    file.put(header()).put(body);
    return file.putInt(checksum(file.array(), file.position())).array();
  }

  /**
   * The body of a file that {@link #seal} made, little-endian. It throws as {@link #checkHeader}
   * does.
   */
  public ByteBuffer unseal(byte[] file, String name) {
    checkHeader(file, name);
    int end = file.length - TRAILER_BYTES;
    ByteBuffer all = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN);
    if (end < HEADER_BYTES || all.getInt(end) != checksum(file, end)) {
      throw new DamagedException(name, "it fails its checksum");
    }
    return all.slice(HEADER_BYTES, end - HEADER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static int checksum(byte[] bytes, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, length);
    return (int) crc.getValue();
  }
}
