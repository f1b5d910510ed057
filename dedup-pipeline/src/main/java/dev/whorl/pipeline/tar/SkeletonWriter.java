package dev.whorl.pipeline.tar;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.pipeline.chunk.Splitter;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Writes the steps of a {@link Skeleton}. */
final class SkeletonWriter {
  private static final int BUFFER_BYTES = 8 << 10;

  /** Zeros that were due, a literal's step and map, and its words. */
  private static final int MOST_PER_CALL = 3 * Long.BYTES + Skeleton.MAX_LITERAL_BYTES;

  private final Splitter.Sink sink;
  private final ByteBuffer out = ByteBuffer.allocate(BUFFER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
  private long zerosDue;

  SkeletonWriter(Splitter.Sink sink) {
    this.sink = sink;
  }

  void body(long length) {
    begin();
    out.putLong(Skeleton.step(Skeleton.BODY, length));
  }

  /** Takes the start of a block of 512 bytes, whose rest is zeros. */
  void literal(byte[] block, int length) {
    if (isZeros(block)) {
      zerosDue += length;
      return;
    }
    begin();
    int mapAt = out.putLong(Skeleton.step(Skeleton.LITERAL, length)).position();
    out.putLong(0);
    long map = 0;
    for (int word = 0; word < Long.SIZE; word++) {
      long value = LittleEndian.getLong(block, word * Long.BYTES);
      if (value != 0) {
        map |= 1L << word;
        out.putLong(value);
      }
    }
    out.putLong(mapAt, map);
  }

  static boolean isZeros(byte[] block) {
    for (int at = 0; at < block.length; at += Long.BYTES) {
      if (LittleEndian.getLong(block, at) != 0) {
        return false;
      }
    }
    return true;
  }

  void finish() {
    begin();
    flush();
  }

  private void begin() {
    if (out.remaining() < MOST_PER_CALL) {
      flush();
    }
    if (zerosDue > 0) {
      out.putLong(Skeleton.step(Skeleton.ZEROS, zerosDue));
      zerosDue = 0;
    }
  }

  private void flush() {
    sink.accept(out.array(), 0, out.position());
    out.clear();
  }
}
