package dev.whorl.pipeline.container;

import dev.whorl.pipeline.crypto.Seal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The bytes of a container, put together in memory. It is used again once they are stored. */
final class OpenContainer {
  /** Room for the region that passes the target. */
  private static final int SLACK_BYTES = 1 << 20;

  private final int targetBytes;
  private final List<Head.Region> regions = new ArrayList<>();
  private byte[] manifest = new byte[0];
  private int manifestBytes;

  /** Room for the longest head, and then the regions. The head is put right before them. */
  private byte[] bytes = new byte[Head.MAX_BYTES];

  private int end = Head.MAX_BYTES;

  OpenContainer(int targetBytes) {
    this.targetBytes = targetBytes;
  }

  int targetBytes() {
    return targetBytes;
  }

  int regionBytes() {
    return end - Head.MAX_BYTES;
  }

  /** The number of regions with which it reaches its size, if those to come have {@code guess}. */
  int regionsWhenFull(int guess) {
    return regions.size() + Math.ceilDiv(targetBytes - regionBytes() - manifestBytes, guess);
  }

  void append(Head.Region region, byte[] sealed, int sealedBytes, ByteBuffer entries) {
    regions.add(region);
    if (manifestBytes + entries.limit() > manifest.length) {
      manifest = Arrays.copyOf(manifest, 2 * (manifestBytes + entries.limit()));
    }
    entries.get(0, manifest, manifestBytes, entries.limit());
    manifestBytes += entries.limit();
    append(sealed, sealedBytes);
  }

  private void append(byte[] more, int length) {
    int needed = end + length;
    if (needed > bytes.length) {
      int usual = targetBytes + SLACK_BYTES;
      bytes =
          Arrays.copyOf(bytes, needed <= usual ? Math.min(8 * needed, usual) : needed + needed / 4);
    }
    System.arraycopy(more, 0, bytes, end, length);
    end = needed;
  }

  /** The whole file, valid until {@link #clear}. */
  ByteBuffer finish(ContainerId id, Seal seal, Kind kind) {
    Head head = new Head(id, seal, kind, regions);
    append(manifest, manifestBytes);
    append(new byte[seal.overhead()], seal.overhead());
    seal.seal(Head.MANIFEST_PART, bytes, end - seal.overhead() - manifestBytes, manifestBytes);
    byte[] encoded = head.encode();
    int start = Head.MAX_BYTES - encoded.length;
    System.arraycopy(encoded, 0, bytes, start, encoded.length);
    return ByteBuffer.wrap(bytes, start, end - start);
  }

  void clear() {
    regions.clear();
    manifestBytes = 0;
    end = Head.MAX_BYTES;
  }
}
