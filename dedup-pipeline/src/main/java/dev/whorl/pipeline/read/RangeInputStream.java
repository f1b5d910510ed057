package dev.whorl.pipeline.read;

import dev.whorl.pipeline.fs.BulkInput;
import java.nio.ByteBuffer;

/** The bytes of a {@link RangeReader} from a position on. */
public final class RangeInputStream extends BulkInput {
  private final RangeReader ranges;
  private long position;

  public RangeInputStream(RangeReader ranges, long position) {
    this.ranges = ranges;
    this.position = position;
  }

  /** Where the next read begins. */
  public long position() {
    return position;
  }

  @Override
  public int read(byte[] into, int offset, int length) {
    int count = (int) Math.min(length, ranges.size() - position);
    ranges.read(position, ByteBuffer.wrap(into, offset, count));
    position += count;
    return count == 0 && length > 0 ? -1 : count;
  }
}
