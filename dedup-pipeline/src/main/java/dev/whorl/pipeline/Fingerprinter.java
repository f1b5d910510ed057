package dev.whorl.pipeline;

import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.chunk.Splitter;
import java.io.IOException;
import java.io.InputStream;

/**
 * Cuts streams into chunks and fingerprints them as a new repository does: FastCDC with 8 KiB on
 * average, and SHA-256. One thread at a time may use an instance, for any number of streams.
 */
public final class Fingerprinter {
  /** The length of a fingerprint. */
  public static final int FINGERPRINT_BYTES = Fingerprints.BYTES;

  /** Receives the chunks of a stream, in order. */
  @FunctionalInterface
  public interface Listener {
    /** Takes the fingerprint and length of one chunk. The array is reused for the next. */
    void onChunk(byte[] fingerprint, int length);
  }

  private final FastCdc chunker = new FastCdc(FastCdc.Parameters.DEFAULT);
  private final Fingerprints fingerprints = new Fingerprints();
  private final byte[] buffer = new byte[64 << 10];

  /** Makes a fingerprinter. */
  public Fingerprinter() {}

  /**
   * Reads a stream to its end, and does not close it. An empty stream has no chunks.
   *
   * @return the number of bytes read
   */
  public long fingerprint(InputStream in, Listener listener) throws IOException {
    byte[] fingerprint = new byte[FINGERPRINT_BYTES];
    Splitter splitter =
        new Splitter(
            chunker,
            (bytes, offset, length) -> {
              fingerprints.compute(bytes, offset, length, fingerprint, 0);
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
