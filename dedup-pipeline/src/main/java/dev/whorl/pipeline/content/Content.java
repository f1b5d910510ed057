package dev.whorl.pipeline.content;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An immutable reference to a stored byte stream. Within a repository, equal bytes give equal
 * references.
 *
 * <p>At depth 0 the entries name the stream's own chunks. At depth n the chunks that they name, end
 * to end, are a <em>recipe</em>: the entries of depth n - 1.
 *
 * <pre>
 *  | depth: 4 bits, count: 4 bits | size: 8 bytes, if depth &gt; 0 | count entries |
 *  entry: | fingerprint: 32 bytes | length: 4 bytes |                  little-endian
 * </pre>
 *
 * A tar is <em>woven</em> from two such streams, as the {@link dev.whorl.pipeline.tar} package
 * says.
 *
 * <pre>
 *  | 0xF0 | size: 8 bytes | skeleton | bodies |
 * </pre>
 */
public final class Content {
  public static final int ENTRY_BYTES = Fingerprints.BYTES + Integer.BYTES;
  public static final int INLINE_ENTRIES = 4;

  /** Each level is at least fifty times smaller than the one below, so 2^63 bytes need fewer. */
  private static final int MAX_DEPTH = 12;

  private static final byte WOVEN = (byte) 0xF0;

  /** The parts of a woven content, which are not woven themselves. */
  public record Woven(Content skeleton, Content bodies) {}

  /** The stream of no bytes, which every repository holds. */
  public static final Content EMPTY = new Content(0, 0, new byte[0]);

  private final long size;
  private final int depth;
  private final byte[] entries;
  private final @Nullable Woven woven;

  public Content(long size, int depth, byte[] entries) {
    this(size, depth, entries, null);
  }

  private Content(long size, int depth, byte[] entries, @Nullable Woven woven) {
    this.woven = woven;
    this.size = size;
    this.depth = depth;
    this.entries = entries;
  }

  /**
   * Reads what {@link #writeTo} wrote, whatever the buffer's byte order, and moves past it.
   *
   * @param name what holds the reference, for messages
   * @throws DamagedException if it is malformed or cut short
   */
  public static Content readFrom(ByteBuffer from, String name) {
    if (from.remaining() <= Long.BYTES || from.get(from.position()) != WOVEN) {
      return readPlain(from, name);
    }
    long size = from.slice().order(ByteOrder.LITTLE_ENDIAN).getLong(1);
    from.position(from.position() + 1 + Long.BYTES);
    Content skeleton = readPlain(from, name);
    Content bodies = readPlain(from, name);
    if (size < bodies.size) {
      throw new DamagedException(name, "it holds a malformed reference to content");
    }
    return woven(size, skeleton, bodies);
  }

  public static Content woven(long size, Content skeleton, Content bodies) {
    return new Content(size, 0, EMPTY.entries, new Woven(skeleton, bodies));
  }

  private static Content readPlain(ByteBuffer from, String name) {
    ByteBuffer in = from.slice().order(ByteOrder.LITTLE_ENDIAN);
    try {
      int shape = Byte.toUnsignedInt(in.get());
      int depth = shape >>> 4;
      int count = shape & 15;
      long size = depth > 0 ? in.getLong() : 0;
      boolean valid =
          depth <= MAX_DEPTH && count <= INLINE_ENTRIES && (depth == 0 || (count > 0 && size > 0));
      byte[] entries = new byte[count * ENTRY_BYTES];
      in.get(entries);
      for (int at = 0; at < entries.length; at += ENTRY_BYTES) {
        int length = lengthOf(entries, at);
        valid &= FastCdc.isChunkLength(length);
        size += depth == 0 ? length : 0;
      }
      if (!valid) {
        throw new DamagedException(name, "it holds a malformed reference to content");
      }
      from.position(from.position() + in.position());
      return new Content(size, depth, entries);
    } catch (BufferUnderflowException _) {
      throw new DamagedException(name, "it ends inside a reference to content");
    }
  }

  /** Writes {@link #encodedBytes} bytes, whatever the buffer's byte order. */
  public void writeTo(ByteBuffer to) {
    to.put(woven != null ? WOVEN : (byte) (depth << 4 | entries.length / ENTRY_BYTES));
    if (woven != null || depth > 0) {
      to.putLong(to.order() == ByteOrder.LITTLE_ENDIAN ? size : Long.reverseBytes(size));
    }
    to.put(entries);
    if (woven != null) {
      woven.skeleton.writeTo(to);
      woven.bodies.writeTo(to);
    }
  }

  /** The length of this reference when written. */
  public int encodedBytes() {
    return woven != null
        ? 1 + Long.BYTES + woven.skeleton.encodedBytes() + woven.bodies.encodedBytes()
        : 1 + (depth > 0 ? Long.BYTES : 0) + entries.length;
  }

  /** The length of the stream. */
  public long size() {
    return size;
  }

  public @Nullable Woven woven() {
    return woven;
  }

  /** The plain contents that hold its chunks. */
  public List<Content> parts() {
    return woven == null ? List.of(this) : List.of(woven.skeleton, woven.bodies);
  }

  public int depth() {
    return depth;
  }

  public byte[] entries() {
    return entries;
  }

  /** The chunk length in the entry at {@code at}. */
  public static int lengthOf(byte[] entries, int at) {
    // Through a buffer this would be garbage for every chunk.
    int length = 0;
    for (int i = at + ENTRY_BYTES - 1; i >= at + Fingerprints.BYTES; i--) {
      length = (length << Byte.SIZE) | Byte.toUnsignedInt(entries[i]);
    }
    return length;
  }

  /** Sets the chunk length in the entry at {@code at}. */
  public static void setLength(byte[] entries, int at, int length) {
    for (int i = 0; i < Integer.BYTES; i++) {
      entries[at + Fingerprints.BYTES + i] = (byte) (length >>> (i * Byte.SIZE));
    }
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Content that
        && size == that.size
        && depth == that.depth
        && Objects.equals(woven, that.woven)
        && Arrays.equals(entries, that.entries);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(entries) + Objects.hashCode(woven);
  }

  @Override
  public String toString() {
    if (woven != null) {
      return "woven " + woven.skeleton;
    }
    return entries.length == 0 ? "empty content" : "content " + Fingerprints.abbreviate(entries, 0);
  }
}
