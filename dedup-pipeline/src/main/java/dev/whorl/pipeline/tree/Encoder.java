package dev.whorl.pipeline.tree;

import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.write.ContentWriter;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Writes the fields of entries and snapshots. {@link Decoder} reads them. */
public final class Encoder {
  static final int MAX_NUMBER_BYTES = 10;

  private byte[] bytes = new byte[256];
  private int length;

  /**
   * An unsigned number: seven bits a byte, the lowest first, the top bit set on all but the last.
   */
  public Encoder number(long value) {
    reserve(MAX_NUMBER_BYTES);
    long rest = value;
    while ((rest & ~0x7fL) != 0) {
      bytes[length++] = (byte) (rest | 0x80);
      rest >>>= 7;
    }
    bytes[length++] = (byte) rest;
    return this;
  }

  /** Seconds with their sign moved to the lowest bit, then nanoseconds. */
  public Encoder time(Timestamp time) {
    return number((time.seconds() << 1) ^ (time.seconds() >> 63)).number(time.nanos());
  }

  /** A length, and that many bytes. */
  public Encoder bytes(byte[] value) {
    return append(value, value.length);
  }

  /** What {@code other} holds, as {@link #bytes} would write it. */
  public Encoder nested(Encoder other) {
    return append(other.bytes, other.length);
  }

  public Encoder content(Content content) {
    reserve(content.encodedBytes());
    content.writeTo(ByteBuffer.wrap(bytes, length, content.encodedBytes()));
    length += content.encodedBytes();
    return this;
  }

  public byte[] toByteArray() {
    return Arrays.copyOf(bytes, length);
  }

  /** Appends what this holds to {@code builder}. */
  void writeTo(ContentWriter.Builder builder) {
    builder.write(bytes, 0, length);
  }

  Encoder clear() {
    length = 0;
    return this;
  }

  private Encoder append(byte[] value, int count) {
    number(count).reserve(count);
    System.arraycopy(value, 0, bytes, length, count);
    length += count;
    return this;
  }

  private void reserve(int count) {
    if (length + count > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.max(2 * bytes.length, length + count));
    }
  }
}
