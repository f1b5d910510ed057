package dev.whorl.pipeline.tree;

import dev.whorl.pipeline.read.RangeInputStream;
import dev.whorl.pipeline.read.RangeReader;
import dev.whorl.pipeline.read.SeekTable;
import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * Reads ranges of a file with {@link Holes}. It scans the map from the last known extent before the
 * range.
 */
public final class SparseRanges implements RangeReader {
  private static final byte[] ZEROS = new byte[8 << 10];

  private final RangeReader data;
  private final RangeReader map;
  private final long holeBytes;
  private final SeekTable table = new SeekTable();

  public SparseRanges(RangeReader data, RangeReader map, long holeBytes) {
    this.data = data;
    this.map = map;
    this.holeBytes = holeBytes;
  }

  @Override
  public long size() {
    return data.size() + holeBytes;
  }

  @Override
  public void read(long position, ByteBuffer into) {
    Objects.checkFromIndexSize(position, into.remaining(), size());
    long end = position + into.remaining();
    SeekTable.Point from = table.floor(position);
    RangeInputStream pairs = new RangeInputStream(map, from.listOffset());
    Holes.Extents extents =
        new Holes.Extents(
            pairs,
            from.offset(),
            data.size() - from.dataOffset(),
            holeBytes - (from.offset() - from.dataOffset()));
    for (long step = from.step(); extents.holeEnd() < end && extents.next(); ) {
      long dataEnd = data.size() - extents.dataLeft();
      table.offer(++step, extents.holeEnd(), pairs.position(), dataEnd);
      long extentEnd = extents.offset() + extents.length();
      long first = Math.max(position, extents.offset());
      int count = Math.clamp(Math.min(end, extentEnd) - first, 0, Integer.MAX_VALUE);
      if (count > 0) {
        putZeros(into, into.remaining() - (int) (end - first));
        data.read(dataEnd - (extentEnd - first), into.slice(into.position(), count));
        into.position(into.position() + count);
      }
    }
    putZeros(into, into.remaining());
  }

  private static void putZeros(ByteBuffer into, int count) {
    for (int left = count; left > 0; left -= ZEROS.length) {
      into.put(ZEROS, 0, Math.min(left, ZEROS.length));
    }
  }
}
