package dev.whorl.pipeline.tree;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Timestamp;
import java.nio.ByteBuffer;

/** Reads what an {@link Encoder} wrote. All that is malformed is a {@link DamagedException}. */
public final class Decoder {
  private final ByteBuffer in;
  private final String name;

  /** Reads what remains of the buffer, and moves it along. Messages call it {@code name}. */
  public Decoder(ByteBuffer in, String name) {
    this.in = in;
    this.name = name;
  }

  /** A number of up to 64 bits. */
  public long number() {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      if (!in.hasRemaining()) {
        throw damaged("it ends inside a number");
      }
      byte next = in.get();
      value |= (next & 0x7fL) << shift;
      if (next >= 0 && (shift < 63 || next <= 1)) {
        return value;
      }
    }
    throw damaged("a number has more than 64 bits");
  }

  /** A number from 0 to {@code max}. */
  public long number(long max, String what) {
    long value = number();
    if (value < 0 || value > max) {
      throw damaged(what + " is " + Long.toUnsignedString(value) + ", over the limit of " + max);
    }
    return value;
  }

  public Timestamp time() {
    long folded = number();
    return new Timestamp(
        (folded >>> 1) ^ -(folded & 1), (int) number(999_999_999, "a count of nanoseconds"));
  }

  public byte[] bytes() {
    byte[] value = new byte[length()];
    in.get(value);
    return value;
  }

  /** Bytes of which none is zero. */
  public byte[] path() {
    byte[] path = bytes();
    for (byte b : path) {
      if (b == 0) {
        throw damaged("a name holds a zero byte");
      }
    }
    return path;
  }

  /** A decoder for the bytes that come next, as {@link #bytes} would return them. */
  public Decoder nested() {
    int length = length();
    Decoder nested = new Decoder(in.slice(in.position(), length), name);
    in.position(in.position() + length);
    return nested;
  }

  public Content content() {
    return Content.readFrom(in, name);
  }

  public boolean hasRemaining() {
    return in.hasRemaining();
  }

  public DamagedException damaged(String how) {
    return new DamagedException(name, how);
  }

  private int length() {
    long length = number();
    if (length < 0 || length > in.remaining()) {
      throw damaged("a field reaches past its end");
    }
    return (int) length;
  }
}
