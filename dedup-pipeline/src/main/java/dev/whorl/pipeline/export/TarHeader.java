package dev.whorl.pipeline.export;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.restore.Acl;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Entry;
import java.io.ByteArrayOutputStream;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * The header of one member: a ustar block, after a pax member with all that does not fit the block.
 * The libraries for tar take names as strings, and so cannot write every name.
 */
final class TarHeader {
  static final int BLOCK_BYTES = 512;

  private record Field(int offset, int length) {}

  private static final Field NAME = new Field(0, 100);
  private static final Field MODE = new Field(100, 8);
  private static final Field USER = new Field(108, 8);
  private static final Field GROUP = new Field(116, 8);
  private static final Field SIZE = new Field(124, 12);
  private static final Field TIME = new Field(136, 12);
  private static final Field CHECKSUM = new Field(148, 7);
  private static final int TYPE = 156;
  private static final Field LINK = new Field(157, 100);
  private static final Field MAGIC = new Field(257, 8);
  private static final Field MAJOR = new Field(329, 8);
  private static final Field MINOR = new Field(337, 8);

  private final Entry entry;
  private final byte[] path;
  private final byte[] block = new byte[BLOCK_BYTES];
  private final ByteArrayOutputStream records = new ByteArrayOutputStream();
  private boolean binaryNames;

  TarHeader(Entry entry, byte[] path) {
    this.entry = entry;
    this.path =
        entry.type() == FileType.FOLDER
            ? ByteBuffer.allocate(path.length + 1).put(path).put((byte) '/').array()
            : path;
  }

  static long padded(long bytes) {
    return (bytes + BLOCK_BYTES - 1) & -BLOCK_BYTES;
  }

  static void pad(Sink sink) {
    sink.fillTo(padded(sink.position()));
  }

  /** A header that promises a block more. */
  static byte[] unfinished() {
    return paxBlock(BLOCK_BYTES);
  }

  void write(Sink sink) {
    name(NAME, "path", path);
    name(LINK, "linkpath", entry.linkTarget());
    octal(block, MAJOR, entry.status().node() >>> 32);
    octal(block, MINOR, entry.status().node() & 0xffff_ffffL);
    attributes();
    char type =
        switch (entry.type()) {
          case FILE -> '0';
          case SYMLINK -> '2';
          case CHARACTER_DEVICE -> '3';
          case BLOCK_DEVICE -> '4';
          case FOLDER -> '5';
          case FIFO -> '6';
          case SOCKET -> throw new IllegalArgumentException("tar has no type for a socket");
        };
    finish(type, entry.status().size(), sink);
  }

  void writeHardLink(byte[] firstName, Sink sink) {
    name(NAME, "path", path);
    name(LINK, "linkpath", firstName);
    finish('1', 0, sink);
  }

  /**
   * A reader that does not know the format must not take the member for the file, so the block has
   * another name.
   */
  void writeSparse(long storedBytes, Sink sink) {
    text(block, NAME, ascii("GNUSparseFile.0/" + sink.position()));
    record("GNU.sparse.major", ascii("1"));
    record("GNU.sparse.minor", ascii("0"));
    nameRecord("GNU.sparse.name", path);
    record("GNU.sparse.realsize", ascii(Long.toString(entry.status().size())));
    attributes();
    finish('0', storedBytes, sink);
  }

  private void finish(char type, long size, Sink sink) {
    Status status = entry.status();
    octal(block, MODE, status.mode());
    number(USER, "uid", Integer.toUnsignedLong(status.userId()));
    number(GROUP, "gid", Integer.toUnsignedLong(status.groupId()));
    number(SIZE, "size", size);
    Timestamp time = status.modified();
    if (!octal(block, TIME, time.seconds()) || time.nanos() != 0) {
      record(
          "mtime",
          ascii(
              BigDecimal.valueOf(time.nanos(), 9)
                  .add(BigDecimal.valueOf(time.seconds()))
                  .toPlainString()));
    }
    if (records.size() > 0) {
      sink.write(paxBlock(records.size()));
      sink.write(records.toByteArray());
      pad(sink);
    }
    sink.write(seal(block, type));
  }

  private void attributes() {
    for (Attribute attribute : entry.attributes()) {
      // ISO 8859-1 keeps each byte of the name.
      String name = new String(attribute.name(), StandardCharsets.ISO_8859_1);
      record("SCHILY.xattr." + name.replace("%", "%25").replace("=", "%3D"), attribute.value());
      boolean access = Acl.isAccess(attribute.name());
      String list = access || Acl.isDefault(attribute.name()) ? Acl.text(attribute.value()) : "";
      if (!list.isEmpty()) {
        record(access ? "SCHILY.acl.access" : "SCHILY.acl.default", ascii(list));
      }
    }
  }

  private void name(Field field, String keyword, byte[] name) {
    text(block, field, name);
    if (name.length > field.length) {
      nameRecord(keyword, name);
    }
  }

  private void nameRecord(String keyword, byte[] name) {
    if (!binaryNames
        && !Arrays.equals(
            new String(name, StandardCharsets.UTF_8).getBytes(StandardCharsets.UTF_8), name)) {
      binaryNames = true;
      record("hdrcharset", ascii("BINARY"));
    }
    record(keyword, name);
  }

  private void number(Field field, String keyword, long value) {
    if (!octal(block, field, value)) {
      record(keyword, ascii(Long.toString(value)));
    }
  }

  /** Adds "LENGTH KEYWORD=VALUE\n", where the length counts its own digits. */
  private void record(String keyword, byte[] value) {
    int rest = keyword.length() + value.length + 3;
    int length = rest + Integer.toString(rest + Integer.toString(rest).length()).length();
    records.writeBytes((length + " " + keyword + "=").getBytes(StandardCharsets.ISO_8859_1));
    records.writeBytes(value);
    records.write('\n');
  }

  private static byte[] paxBlock(int recordBytes) {
    byte[] pax = new byte[BLOCK_BYTES];
    text(pax, NAME, ascii("PaxHeader"));
    octal(pax, MODE, 0600);
    Stream.of(USER, GROUP, TIME).forEach(field -> octal(pax, field, 0));
    octal(pax, SIZE, recordBytes);
    return seal(pax, 'x');
  }

  private static byte[] seal(byte[] block, char type) {
    block[TYPE] = (byte) type;
    text(block, MAGIC, ascii("ustar\0" + "00"));
    Arrays.fill(block, CHECKSUM.offset, TYPE, (byte) ' ');
    int sum = 0;
    for (byte b : block) {
      sum += b & 0xff;
    }
    octal(block, CHECKSUM, sum);
    return block;
  }

  /** Writes a number, or zero if it does not fit, and returns whether it did. */
  private static boolean octal(byte[] block, Field field, long value) {
    int digits = field.length - 1;
    boolean fits = value >>> (3 * digits) == 0;
    String octal = Long.toOctalString(fits ? value : 0);
    text(block, field, ascii("0".repeat(digits - octal.length()) + octal + "\0"));
    return fits;
  }

  private static void text(byte[] block, Field field, byte[] text) {
    System.arraycopy(text, 0, block, field.offset, Math.min(text.length, field.length));
  }

  private static byte[] ascii(String text) {
    return text.getBytes(StandardCharsets.US_ASCII);
  }
}
