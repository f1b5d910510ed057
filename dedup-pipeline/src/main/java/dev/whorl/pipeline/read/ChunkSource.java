package dev.whorl.pipeline.read;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.storage.Damage;
import dev.whorl.pipeline.storage.UnreachableException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.Consumer;

/** Finds and reads single chunks on the calling thread. One thread at a time may use it. */
public final class ChunkSource {
  /** Says where a chunk lies, or throws a {@link DamagedException}. */
  public interface Locator {
    Place find(byte[] fingerprint, int length);
  }

  private final Locator locator;
  private final Consumer<Place> unreadable;
  private final RegionCache cache;
  private final String repository;
  private final Fingerprints fingerprints;

  public ChunkSource(Locator locator, RegionCache cache, String repository) {
    this(locator, _ -> {}, cache, repository);
  }

  /** A source that tells {@code unreadable} where each chunk lies that it finds damaged. */
  public ChunkSource(
      Locator locator, Consumer<Place> unreadable, RegionCache cache, String repository) {
    this.unreadable = unreadable;
    this.locator = locator;
    this.cache = cache;
    this.repository = repository;
    fingerprints = cache.fingerprints();
  }

  /** The length of the chunk that a recipe's entry names. */
  int lengthOf(byte[] entry) {
    int length = Content.lengthOf(entry, 0);
    if (!FastCdc.isChunkLength(length)) {
      throw malformed();
    }
    return length;
  }

  /** Finds the chunk that a recipe's entry names. */
  Chunk find(byte[] entry) {
    int length = lengthOf(entry);
    byte[] fingerprint = Arrays.copyOf(entry, Fingerprints.BYTES);
    return new Chunk(fingerprint, length, locator.find(fingerprint, length));
  }

  /** The verified bytes of a chunk. */
  byte[] read(Chunk chunk) {
    ByteBuffer bytes = ByteBuffer.allocate(chunk.length());
    try {
      cache.copy(chunk, fingerprints, bytes, 0);
    } catch (StorageException e) {
      UnreachableException.unlessFatal(e);
      if (Damage.isShownBy(e)) {
        unreadable.accept(chunk.place());
      }
      throw e;
    }
    return bytes.array();
  }

  public DamagedException malformed() {
    return new DamagedException(
        repository, "a recipe is malformed, or contradicts the size of its content");
  }
}
