package dev.whorl.pipeline.content;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Finds and reads single chunks on the calling thread. One thread at a time may use it. */
final class ChunkSource {
  private final Catalog.Finder finder;
  private final RegionCache cache;
  private final String repository;
  private final Fingerprints fingerprints = new Fingerprints();

  ChunkSource(Catalog.Finder finder, RegionCache cache, String repository) {
    this.finder = finder;
    this.cache = cache;
    this.repository = repository;
  }

  /** Finds the chunk that a recipe's entry names. */
  Chunk find(byte[] entry) {
    int length = Content.lengthOf(entry, 0);
    if (!FastCdc.isChunkLength(length)) {
      throw malformed();
    }
    byte[] fingerprint = Arrays.copyOf(entry, Fingerprints.BYTES);
    return new Chunk(fingerprint, length, finder.find(fingerprint));
  }

  /** The verified bytes of a chunk. */
  byte[] read(Chunk chunk) {
    try (RegionCache.Region region = cache.open(chunk.place())) {
      ByteBuffer bytes = ByteBuffer.allocate(chunk.length());
      region.copy(chunk, fingerprints, bytes, 0);
      return bytes.array();
    }
  }

  DamagedException malformed() {
    return new DamagedException(
        repository, "a recipe is malformed, or contradicts the size of its content");
  }
}
