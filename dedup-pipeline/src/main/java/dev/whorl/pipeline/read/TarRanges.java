package dev.whorl.pipeline.read;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.tar.Weaver;
import java.nio.ByteBuffer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads ranges of a tar that is stored as a skeleton and bodies. It scans the skeleton from the
 * last known step before the range, and reads no body outside the range.
 */
public final class TarRanges implements RangeReader {
  private final long size;
  private final RangeReader skeleton;
  private final RangeReader bodies;
  private final Supplier<DamagedException> malformed;
  private final SeekTable table = new SeekTable();

  /** Where the last read ended, if it succeeded. */
  private @Nullable Scan last;

  public TarRanges(
      long size, RangeReader skeleton, RangeReader bodies, Supplier<DamagedException> malformed) {
    this.size = size;
    this.skeleton = skeleton;
    this.bodies = bodies;
    this.malformed = malformed;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public void read(long position, ByteBuffer into) {
    SeekTable.Point point = table.floor(position);
    Scan scan =
        last != null && last.offset <= position && last.offset >= point.offset()
            ? last
            : new Scan(point);
    last = null;
    while (scan.offset < position) {
      scan.advance(position - scan.offset, null);
    }
    while (into.hasRemaining()) {
      scan.advance(into.remaining(), into);
    }
    last = scan;
  }

  private final class Scan {
    private final RangeInputStream steps;
    private final Weaver weaver;
    private long step;
    private long offset;
    private long bodyOffset;

    Scan(SeekTable.Point from) {
      steps = new RangeInputStream(skeleton, from.listOffset());
      weaver = new Weaver(steps, size - from.offset(), malformed);
      step = from.step();
      offset = from.offset();
      bodyOffset = from.dataOffset();
    }

    /** Goes on within one step, and puts the bytes into the buffer if there is one. */
    void advance(long mostBytes, @Nullable ByteBuffer into) {
      long left = weaver.stepLeft();
      if (left == 0) {
        throw malformed.get();
      }
      long count = Math.min(left, mostBytes);
      boolean isBody = weaver.bodyDue() > 0;
      if (into == null) {
        weaver.skip(count);
      } else {
        ByteBuffer part = into.slice(into.position(), (int) count);
        if (isBody) {
          bodies.read(bodyOffset, part);
          weaver.skip(count);
        } else {
          weaver.emit(part);
        }
        into.position(into.position() + (int) count);
      }
      offset += count;
      bodyOffset += isBody ? count : 0;
      if (count == left) {
        table.offer(++step, offset, steps.position(), bodyOffset);
      }
    }
  }
}
