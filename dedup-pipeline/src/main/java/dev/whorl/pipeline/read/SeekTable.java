package dev.whorl.pipeline.read;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Points at which the scan of a list can be resumed, by the offset in the stream that the list
 * describes. It keeps one for every so many steps, and doubles that stride whenever it is full, so
 * it takes under 1 MiB.
 */
public final class SeekTable {
  private static final int MAX_POINTS = 8192;

  /**
   * The state of a scan between two steps.
   *
   * @param step how many steps come before it
   * @param offset how many bytes those describe
   * @param listOffset how many bytes they take in the list
   * @param dataOffset how many bytes of chunked data they use
   */
  public record Point(long step, long offset, long listOffset, long dataOffset) {
    public static final Point START = new Point(0, 0, 0, 0);
  }

  private final NavigableMap<Long, Point> points = new TreeMap<>();
  private long stride = 32;

  /** Tells of a point that a scan has reached. */
  public void offer(long step, long offset, long listOffset, long dataOffset) {
    if ((step & (stride - 1)) == 0) {
      points.put(offset, new Point(step, offset, listOffset, dataOffset));
      while (points.size() > MAX_POINTS) {
        stride *= 2;
        points.values().removeIf(point -> point.step() % stride != 0);
      }
    }
  }

  /** The last point at or before an offset. */
  public Point floor(long offset) {
    Map.Entry<Long, Point> found = points.floorEntry(offset);
    return found == null ? Point.START : found.getValue();
  }

  /** The first point after an offset, if there is one. */
  public @Nullable Point higher(long offset) {
    Map.Entry<Long, Point> found = points.higherEntry(offset);
    return found == null ? null : found.getValue();
  }
}
