package dev.whorl.pipeline;

import dev.whorl.pipeline.chunk.Blake3;
import dev.whorl.pipeline.chunk.ChunkHash;
import dev.whorl.pipeline.chunk.Chunker;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Rabin;
import dev.whorl.pipeline.chunk.Splitter;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;

/**
 * Cuts streams into chunks and fingerprints them, for traces and experiments. One thread at a time
 * may use an instance, for any number of streams.
 *
 * <p>Every stream is cut as plain data. A repository differs in three ways: it cuts each member of
 * a tar on its own, it leaves out the holes of a sparse file, and if it is encrypted, its cuts and
 * fingerprints depend on its key.
 */
public final class Fingerprinter {
  /** The average length of a new repository's chunks. */
  public static final int DEFAULT_AVERAGE_BYTES = 8 << 10;

  /** How chunks are cut. More ways may be added. */
  public enum Chunking {
    /**
     * FastCDC, as in a repository. The average is 4 KiB to 64 KiB. A chunk has a quarter of it to
     * eight times as much, within 2 KiB to 256 KiB.
     */
    FASTCDC,
    /**
     * Rabin fingerprints of a 64-byte window. The average is 256 bytes to 1 MiB. A chunk has half
     * of it to eight times as much.
     */
    RABIN
  }

  /** How chunks are named. More hashes may be added. */
  public enum Hash {
    /** 32 bytes, as in a repository. */
    SHA256(32),
    /** 20 bytes. Collisions can be made, so it is only for comparing with published work. */
    SHA1(20),
    /** 32 bytes. */
    BLAKE3(32);

    private final int bytes;

    Hash(int bytes) {
      this.bytes = bytes;
    }

    /** The length of a fingerprint. */
    public int bytes() {
      return bytes;
    }
  }

  /** Receives the chunks of a stream, in order. */
  @FunctionalInterface
  public interface Listener {
    /** Takes the fingerprint and length of one chunk. The array is reused for the next. */
    void onChunk(byte[] fingerprint, int length);
  }

  private final Chunker chunker;
  private final Hash hash;
  private final byte[] buffer = new byte[64 << 10];

  /**
   * FastCDC with 8 KiB on average, and SHA-256: the chunks that a new repository without a password
   * makes of plain data.
   */
  public Fingerprinter() {
    this(Chunking.FASTCDC, DEFAULT_AVERAGE_BYTES, Hash.SHA256);
  }

  /**
   * Works as told.
   *
   * @throws IllegalArgumentException unless the average is a power of two in the chunking's range
   */
  public Fingerprinter(Chunking chunking, long averageBytes, Hash hash) {
    this.chunker =
        switch (chunking) {
          case FASTCDC -> fastCdc(checked(averageBytes, "FastCDC", 4 << 10, 64 << 10));
          case RABIN -> Rabin.averaging(checked(averageBytes, "Rabin", 256, 1 << 20));
        };
    this.hash = Objects.requireNonNull(hash);
  }

  private ChunkHash newHash() {
    return switch (hash) {
      case SHA256 -> ChunkHash.ofJdk("SHA-256");
      case SHA1 -> ChunkHash.ofJdk("SHA-1");
      case BLAKE3 -> new Blake3();
    };
  }

  private static int checked(long averageBytes, String name, int least, int most) {
    if (averageBytes < least || averageBytes > most || Long.bitCount(averageBytes) != 1) {
      throw new IllegalArgumentException(
          "the average size of a "
              + name
              + " chunk is a power of two from "
              + least
              + " to "
              + most
              + " bytes, not "
              + averageBytes);
    }
    return (int) averageBytes;
  }

  private static Chunker fastCdc(int averageBytes) {
    FastCdc.Parameters usual = FastCdc.Parameters.DEFAULT;
    return new FastCdc(
        new FastCdc.Parameters(
            Math.max(usual.minBytes(), averageBytes / 4),
            averageBytes,
            Math.min(FastCdc.LIMIT_BYTES, 8 * averageBytes),
            usual.normalization(),
            usual.seed()));
  }

  /**
   * A chunker that is fed bytes, and gives the chunks that {@link #fingerprint} would. Chunkers
   * share no state, so each may run on a thread of its own.
   */
  public PushChunker chunker(PushChunker.Listener listener) {
    return new PushChunker(chunker, newHash(), hash.bytes(), Objects.requireNonNull(listener));
  }

  /**
   * Reads a stream to its end, and does not close it. An empty stream has no chunks.
   *
   * @return the number of bytes read
   */
  public long fingerprint(InputStream in, Listener listener) throws IOException {
    ChunkHash digest = newHash();
    byte[] fingerprint = new byte[hash.bytes()];
    Splitter splitter =
        new Splitter(
            chunker,
            (bytes, offset, length) -> {
              digest.compute(bytes, offset, length, fingerprint);
              listener.onChunk(fingerprint, length);
            });
    long total = 0;
    for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
      splitter.write(buffer, 0, count);
      total += count;
    }
    splitter.finish();
    return total;
  }
}
