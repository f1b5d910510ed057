package dev.whorl.pipeline.tree;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An extended attribute. Linux keeps ACLs and capabilities as such, too. */
public final class Attribute {
  /** The kernel's limits. */
  static final int MAX_NAME_BYTES = 255;

  static final int MAX_VALUE_BYTES = 64 << 10;

  /**
   * The names and values of one file, together. No common file system allows a hundredth of it but
   * XFS.
   */
  public static final int MAX_TOTAL_BYTES = 15 << 20;

  private final byte[] name;
  private final byte[] value;

  public Attribute(byte[] name, byte[] value) {
    this.name = name;
    this.value = value;
  }

  /** The name with its namespace, such as {@code user.note}. */
  public byte[] name() {
    return name;
  }

  public byte[] value() {
    return value;
  }

  static Encoder encode(List<Attribute> attributes) {
    Encoder out = new Encoder();
    attributes.forEach(attribute -> out.bytes(attribute.name).bytes(attribute.value));
    return out;
  }

  static List<Attribute> decode(Decoder in) {
    List<Attribute> attributes = new ArrayList<>();
    byte[] last = {};
    int nameBytes = 0;
    while (in.hasRemaining()) {
      Attribute next = new Attribute(in.path(), in.bytes());
      nameBytes += next.name.length + 1;
      // The kernel lists no more names than fit the length of a value.
      if (next.name.length > MAX_NAME_BYTES
          || next.value.length > MAX_VALUE_BYTES
          || nameBytes > MAX_VALUE_BYTES
          || Arrays.compareUnsigned(next.name, last) <= 0) {
        throw in.damaged("an extended attribute is too long, nameless or out of order");
      }
      attributes.add(next);
      last = next.name;
    }
    return attributes;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Attribute that
        && Arrays.equals(name, that.name)
        && Arrays.equals(value, that.value);
  }

  @Override
  public int hashCode() {
    return 31 * Arrays.hashCode(name) + Arrays.hashCode(value);
  }

  /** The length of some attributes' names and values together. */
  public static long bytesOf(List<Attribute> attributes) {
    long bytes = 0;
    for (Attribute attribute : attributes) {
      bytes += attribute.name().length + attribute.value().length;
    }
    return bytes;
  }
}
