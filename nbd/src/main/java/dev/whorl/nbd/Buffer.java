package dev.whorl.nbd;

import dev.whorl.device.io.DiskFile;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One thread's memory for data. It is aligned for direct I/O, and grows with the requests. */
final class Buffer implements AutoCloseable {
  /** Longer requests are carried out in pieces. */
  static final int MAX_BYTES = 1 << 20;

  private @Nullable Arena arena;
  private ByteBuffer bytes = ByteBuffer.allocate(0);

  /** Room for the next piece of {@code left} bytes. */
  ByteBuffer piece(long left) {
    int length = (int) Math.min(left, MAX_BYTES);
    if (length > bytes.capacity()) {
      close();
      arena = Arena.ofShared();
      int capacity = Math.max(DiskFile.PAGE_BYTES, Integer.highestOneBit(2 * length - 1));
      bytes = arena.allocate(capacity, DiskFile.PAGE_BYTES).asByteBuffer();
    }
    return bytes.slice(0, length);
  }

  @Override
  public void close() {
    if (arena != null) {
      arena.close();
      arena = null;
    }
  }
}
