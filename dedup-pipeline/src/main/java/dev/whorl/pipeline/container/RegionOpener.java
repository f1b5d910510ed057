package dev.whorl.pipeline.container;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.crypto.Seal;
import java.nio.ByteBuffer;

/** Checks and decompresses regions that the caller has read. One thread at a time may use it. */
public final class RegionOpener implements AutoCloseable {
  /** Two arrays for the largest region, and zstd's context. */
  public static final int MAX_HELD_BYTES = 2 * Head.MAX_RAW_BYTES + (192 << 10);

  private final Containers containers;
  private final Codec codec = new Codec();
  private byte[] first = new byte[0];
  private byte[] second = new byte[0];

  public RegionOpener(Containers containers) {
    this.containers = containers;
  }

  /**
   * The raw bytes of a region, at the start of an array that serves until the next call.
   *
   * @param sealed the file from the region's start to its end
   * @throws DamagedException if they are not what was stored
   */
  public ByteBuffer open(Head head, int number, ByteBuffer sealed) {
    Head.Region region = containers.regionOf(head, number);
    int needed = region.rawBytes() + Seal.MAX_OVERHEAD;
    if (first.length < needed) {
      first = new byte[Math.max(needed, OpenRegion.USUAL_CAPACITY)];
      second = new byte[first.length];
    }
    sealed.get(sealed.position(), first, 0, sealed.remaining());
    byte[] raw = region.compressed() ? first : second;
    containers.open(head, number, codec, first, second, raw);
    return ByteBuffer.wrap(raw, 0, region.rawBytes());
  }

  @Override
  public void close() {
    codec.close();
  }
}
