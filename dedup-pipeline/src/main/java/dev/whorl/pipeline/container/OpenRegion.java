package dev.whorl.pipeline.container;

import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.crypto.Seal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * A region on its way: it takes chunks, is compressed and sealed in place, and is then used again.
 */
final class OpenRegion {
  /** Holds any region of the default chunker, and the worst that zstd can make of one. */
  static final int USUAL_CAPACITY = Head.TARGET_RAW_BYTES + (72 << 10);

  private byte[] bytes = new byte[USUAL_CAPACITY];
  private ByteBuffer entries = entries(128);
  private int rawBytes;
  private int storedBytes;
  private int sealedBytes;

  private static ByteBuffer entries(int count) {
    return ByteBuffer.allocate(count * Head.ENTRY_BYTES).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Adds a chunk, and returns its offset. */
  int add(byte[] fingerprint, int at, byte[] chunk, int offset, int length) {
    if (rawBytes + length + Seal.MAX_OVERHEAD > bytes.length) {
      bytes = Arrays.copyOf(bytes, Head.TARGET_RAW_BYTES + FastCdc.LIMIT_BYTES + Seal.MAX_OVERHEAD);
    }
    if (!entries.hasRemaining()) {
      entries = entries(2 * chunks()).put(entries.flip());
    }
    entries.put(fingerprint, at, Fingerprints.BYTES).putInt(length);
    System.arraycopy(chunk, offset, bytes, rawBytes, length);
    rawBytes += length;
    return rawBytes - length;
  }

  boolean isFull() {
    return isFull(rawBytes, chunks());
  }

  static boolean isFull(int rawBytes, int chunks) {
    return rawBytes >= Head.TARGET_RAW_BYTES || chunks == Head.MAX_REGION_CHUNKS;
  }

  private int chunks() {
    return entries.position() / Head.ENTRY_BYTES;
  }

  int storedBytes() {
    return storedBytes;
  }

  void compressAndSeal(Codec codec, Seal seal, int number) {
    storedBytes = codec.compress(bytes, rawBytes);
    seal.seal(Head.FIRST_REGION_PART + number, bytes, 0, storedBytes);
    sealedBytes = storedBytes + seal.overhead();
  }

  /** Hands the compressed region to its container, and becomes empty. */
  void moveTo(OpenContainer container) {
    Head.Region region =
        new Head.Region(
            storedBytes < rawBytes, chunks(), container.regionBytes(), storedBytes, rawBytes);
    container.append(region, bytes, sealedBytes, entries.flip());
    entries.clear();
    rawBytes = 0;
  }
}
