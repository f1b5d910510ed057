package dev.whorl.pipeline.catalog;

import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.ContainerId;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The catalogue's own entries in the index. Their keys begin with 16 fixed bytes, which nobody can
 * make a chunk's fingerprint begin with.
 */
final class Keys {
  private static final byte[] MARK = "whorl/container/".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] COUNTER = "whorl/numbering/".getBytes(StandardCharsets.US_ASCII);

  private Keys() {}

  /** Maps to a container's number, once it is durable and all its chunks have been entered. */
  static byte[] mark(ContainerId id) {
    return ByteBuffer.allocate(Fingerprints.BYTES)
        .put(MARK)
        .putLong(id.high())
        .putLong(id.low())
        .array();
  }

  /** The container that a key marks, or null if it is no mark. */
  static @Nullable ContainerId marked(byte[] key) {
    if (!Arrays.equals(key, 0, MARK.length, MARK, 0, MARK.length)) {
      return null;
    }
    ByteBuffer id = ByteBuffer.wrap(key).position(MARK.length);
    return new ContainerId(id.getLong(), id.getLong());
  }

  /** Maps to a number above every one that any entry uses. */
  static byte[] counter() {
    return Arrays.copyOf(COUNTER, Fingerprints.BYTES);
  }
}
