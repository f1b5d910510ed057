package dev.whorl.pipeline.container;

/**
 * Where a chunk lies, as the index holds it. The container's number means something only to that
 * index. The chunk's length is in every recipe that names it.
 *
 * <pre>
 *  | 0 | container number: 35 bits | region: 8 bits | offset in the decompressed region: 20 bits |
 * </pre>
 */
public final class Location {
  static final int OFFSET_BITS = 20;
  static final int REGION_BITS = 8;

  private Location() {}

  public static long of(long container, int region, int offset) {
    return (container << REGION_BITS | region) << OFFSET_BITS | offset;
  }

  public static long container(long location) {
    return location >>> (REGION_BITS + OFFSET_BITS);
  }

  public static int region(long location) {
    return (int) (location >>> OFFSET_BITS) & ((1 << REGION_BITS) - 1);
  }

  public static int offset(long location) {
    return (int) location & ((1 << OFFSET_BITS) - 1);
  }
}
