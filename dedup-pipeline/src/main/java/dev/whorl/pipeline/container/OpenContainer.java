package dev.whorl.pipeline.container;

import dev.whorl.pipeline.crypto.Seal;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The bytes of a container, put together in memory. It is used again once they are stored. */
final class OpenContainer {
  private static final int TARGET_BYTES = 4 << 20;

  /** The target, and the region that passes it. */
  private static final int USUAL_CAPACITY = 5 << 20;

  private final List<Head.Region> regions = new ArrayList<>();
  private final ByteArrayOutputStream manifest = new ByteArrayOutputStream();

  /** Room for the longest head, and then the regions. The head is put right before them. */
  private byte[] bytes = new byte[Head.MAX_BYTES];

  private int end = Head.MAX_BYTES;

  int regionBytes() {
    return end - Head.MAX_BYTES;
  }

  /**
   * Whether it will reach its size with {@code count} regions, if those to come are as long as
   * {@code guess}.
   */
  boolean isFullWith(int count, int guess) {
    return regionBytes() + manifest.size() + (count - regions.size()) * guess >= TARGET_BYTES;
  }

  void append(Head.Region region, byte[] sealed, int sealedBytes, ByteBuffer entries) {
    regions.add(region);
    manifest.write(entries.array(), entries.arrayOffset(), entries.limit());
    append(sealed, sealedBytes);
  }

  private void append(byte[] more, int length) {
    int needed = end + length;
    if (needed > bytes.length) {
      bytes =
          Arrays.copyOf(
              bytes,
              needed <= USUAL_CAPACITY
                  ? Math.min(8 * needed, USUAL_CAPACITY)
                  : needed + needed / 4);
    }
    System.arraycopy(more, 0, bytes, end, length);
    end = needed;
  }

  /** The whole file, valid until {@link #clear}. */
  ByteBuffer finish(ContainerId id, Seal seal, Kind kind) {
    Head head = new Head(id, seal, kind, regions);
    byte[] entries = manifest.toByteArray();
    append(entries, entries.length);
    append(new byte[seal.overhead()], seal.overhead());
    seal.seal(Head.MANIFEST_PART, bytes, end - seal.overhead() - entries.length, entries.length);
    byte[] encoded = head.encode();
    int start = Head.MAX_BYTES - encoded.length;
    System.arraycopy(encoded, 0, bytes, start, encoded.length);
    return ByteBuffer.wrap(bytes, start, end - start);
  }

  void clear() {
    regions.clear();
    manifest.reset();
    end = Head.MAX_BYTES;
  }
}
