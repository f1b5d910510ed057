package dev.whorl.pipeline.tree;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Names;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads one listing, an entry at a time. Its names are plain and strictly ascending, or it is
 * damaged.
 */
public final class ListingReader {
  static final String NAME = "a folder's listing";

  /** Room for a name, a target and {@link Attribute#MAX_TOTAL_BYTES}. */
  static final int MAX_ENTRY_BYTES = 16 << 20;

  private static final int BUFFER_BYTES = 512;

  private final InputStream in;
  private ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES).limit(0);
  private byte[] lastName = {};

  public ListingReader(InputStream in) {
    this.in = in;
  }

  /** The next entry, or null after the last. */
  public @Nullable Entry next() {
    fill(Encoder.MAX_NUMBER_BYTES);
    if (!buffer.hasRemaining()) {
      return null;
    }
    int length = (int) new Decoder(buffer, NAME).number(MAX_ENTRY_BYTES, "an entry's length");
    fill(length);
    if (buffer.remaining() < length) {
      throw new DamagedException(NAME, "it ends inside an entry");
    }
    Entry entry = Entry.readFrom(new Decoder(buffer.slice(buffer.position(), length), NAME));
    buffer.position(buffer.position() + length);
    if (!Names.isPlain(entry.name())) {
      throw new DamagedException(NAME, "it holds the impossible name '" + shown(entry) + "'");
    }
    if (Arrays.compareUnsigned(entry.name(), lastName) <= 0) {
      throw new DamagedException(
          NAME, "the name '" + shown(entry) + "' is repeated or out of order");
    }
    lastName = entry.name();
    return entry;
  }

  private static RawPath shown(Entry entry) {
    return RawPath.of(Arrays.copyOf(entry.name(), Math.min(entry.name().length, 255)));
  }

  /** Reads until {@code wanted} bytes are at hand, or the listing ends. */
  private void fill(int wanted) {
    if (buffer.remaining() >= wanted) {
      return;
    }
    buffer =
        wanted > buffer.capacity() ? ByteBuffer.allocate(wanted).put(buffer) : buffer.compact();
    try {
      while (buffer.position() < wanted) {
        int count = in.read(buffer.array(), buffer.position(), buffer.remaining());
        if (count < 0) {
          break;
        }
        buffer.position(buffer.position() + count);
      }
    } catch (IOException e) {
      throw new StorageException("cannot read " + NAME + ": " + e.getMessage(), e);
    }
    buffer.flip();
  }
}
