package dev.whorl.flashcache.policy;

/**
 * Where a block's stored bytes lie on flash, and their CRC32C.
 *
 * @param place the position times 8,192, plus the length
 */
public record Spot(long place, int checksum) {
  private static final int LENGTH_BITS = 13;

  static long place(long position, int length) {
    return position << LENGTH_BITS | length;
  }

  static long position(long place) {
    return place >>> LENGTH_BITS;
  }

  public long position() {
    return position(place);
  }

  public int length() {
    return (int) place & (1 << LENGTH_BITS) - 1;
  }

  public int unit(Bounds bounds) {
    return (int) (position() / bounds.unitBytes());
  }

  /** Whether a spot that was read from a file lies within one of so many units. */
  public boolean isWithin(Bounds bounds, int units) {
    return length() >= (bounds.packs() ? 1 : Bounds.BLOCK_BYTES)
        && length() <= Bounds.BLOCK_BYTES
        && position() / bounds.unitBytes() < units
        && position() % bounds.unitBytes() + length() <= bounds.unitBytes();
  }
}
