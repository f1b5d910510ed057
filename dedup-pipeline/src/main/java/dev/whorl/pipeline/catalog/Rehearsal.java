package dev.whorl.pipeline.catalog;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.Kind;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.parallel.Workers;
import java.util.Arrays;

/**
 * Finds and packs the new chunks as a backup would, only to count them. It changes nothing in the
 * repository, and needs no lock.
 */
public final class Rehearsal implements ChunkSink {
  private final Catalog catalog;
  private final Packer packer;
  private final TemporaryDirectory directory;

  /** The new chunks so far, which may be too many for memory. */
  private final FingerprintIndex seen;

  private final ChunkCounts counts = new ChunkCounts();

  public Rehearsal(Catalog catalog, Protection protection, Workers workers) {
    this.catalog = catalog;
    catalog.refresh();
    directory = TemporaryDirectory.onDisk();
    try {
      seen = FingerprintIndex.open(directory.path());
    } catch (RuntimeException e) {
      directory.close();
      throw e;
    }
    packer = new Packer((_, _) -> {}, false, protection, workers, _ -> 0);
  }

  @Override
  public void add(Kind kind, byte[] fingerprint, int at, byte[] bytes, int offset, int length) {
    byte[] key = Arrays.copyOfRange(fingerprint, at, at + Fingerprints.BYTES);
    counts.countChunk();
    if (!catalog.holds(key) && seen.putIfAbsent(key, 0) == FingerprintIndex.ABSENT) {
      counts.countNew(length);
      packer.add(kind, fingerprint, at, bytes, offset, length);
      packer.advance();
    }
  }

  @Override
  public void flush() {
    packer.flush();
  }

  @Override
  public ChunkCounts counts() {
    return counts;
  }

  @Override
  public long storedBytes() {
    return packer.storedBytes();
  }

  @Override
  public void close() {
    try (directory;
        seen) {
      packer.close();
    }
  }
}
