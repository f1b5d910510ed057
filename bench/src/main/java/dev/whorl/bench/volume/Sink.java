package dev.whorl.bench.volume;

import dev.whorl.device.io.AlignedDevice;
import dev.whorl.volume.table.Digest;
import java.nio.ByteBuffer;

/** A device that is only written to, and counts what that costs. */
abstract class Sink extends AlignedDevice {
  static final long SIZE = 8L << 30;

  Sink() {
    super("the sink", SIZE);
  }

  /** Finishes all that is delayed, and returns the bytes that have reached the device so far. */
  abstract long deviceBytes();

  @Override
  protected final void readBlocks(long first, ByteBuffer into) {
    throw new UnsupportedOperationException("the workloads only write");
  }

  @Override
  protected final void clearBlocks(long first, int count, boolean must) {
    throw new UnsupportedOperationException("the workloads only write");
  }

  @Override
  protected void flushBlocks() {}

  @Override
  protected void release() {}

  /** 64 bits that stand for a block's content. */
  static long contentOf(ByteBuffer block) {
    ByteBuffer key = ByteBuffer.allocate(Digest.KEY_BYTES);
    new Digest().fingerprint(block, key);
    return key.getLong(0) * 0x9E3779B97F4A7C15L + key.getLong(8);
  }
}
