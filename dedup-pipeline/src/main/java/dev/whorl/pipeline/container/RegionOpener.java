package dev.whorl.pipeline.container;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.crypto.Seal;
import java.nio.ByteBuffer;

/** Checks and decompresses regions that have been read. One thread at a time may use it. */
public final class RegionOpener implements AutoCloseable {
  /** Two arrays for the largest region, and zstd's context. */
  public static final int MAX_HELD_BYTES = 2 * Head.MAX_RAW_BYTES + (192 << 10);

  private final Containers containers;
  private final Codecs codecs;
  private final Codec codec;

  RegionOpener(Containers containers, Codecs codecs) {
    this.containers = containers;
    this.codecs = codecs;
    codec = codecs.take();
  }

  /**
   * The raw bytes of a region, in an array that serves until the next call or {@link #close}.
   *
   * @param sealed the file from the region's start to its end
   * @throws DamagedException if they are not what was stored
   */
  public RawRegion open(Head head, int number, ByteBuffer sealed) {
    Head.Region region = containers.regionOf(head, number);
    byte[] first = codec.sealedScratch(region.rawBytes() + Seal.MAX_OVERHEAD);
    byte[] second = codec.scratch(region.storedBytes());
    sealed.get(sealed.position(), first, 0, sealed.remaining());
    if (!head.seal()
        .open(Head.FIRST_REGION_PART + number, first, 0, region.storedBytes(), second)) {
      containers.distrust(head.id());
      throw damaged(head, number, "fails its checksum");
    }
    if (region.compressed()
        && !codec.decompress(second, region.storedBytes(), first, region.rawBytes())) {
      throw damaged(head, number, "cannot be decompressed");
    }
    return new RawRegion(region.compressed() ? first : second, region.rawBytes());
  }

  private DamagedException damaged(Head head, int number, String fault) {
    return new DamagedException(containers.describe(head.id()), "region " + number + " " + fault);
  }

  @Override
  public void close() {
    codecs.give(codec);
  }
}
