package dev.whorl.pipeline;

import dev.whorl.pipeline.chunk.ChunkHash;
import dev.whorl.pipeline.chunk.Chunker;
import dev.whorl.pipeline.chunk.Splitter;
import java.nio.ByteBuffer;

/**
 * Cuts the bytes that it is fed into chunks, and hands out each with its fingerprint. The chunks
 * depend only on the bytes, never on how they are divided among calls.
 *
 * {@snippet :
 * PushChunker chunker =
 *     new Fingerprinter().chunker((offset, data, fingerprint) -> store(fingerprint, data));
 * chunker.write(first);
 * chunker.write(second);
 * chunker.finish();
 * }
 *
 * <p>One thread at a time may use it. It holds back at most two of the longest chunks, and needs no
 * closing. What the listener throws passes to the caller, and every later call then throws {@link
 * IllegalStateException}, as does a call from the listener.
 */
public final class PushChunker {
  /** Receives the chunks in order, inside {@link #write} and {@link #finish}. */
  @FunctionalInterface
  public interface Listener {
    /**
     * Takes one chunk.
     *
     * @param offset where it begins in the stream
     * @param data its bytes, read-only, and valid only during the call
     * @param fingerprint a new array, which may be kept
     */
    void onChunk(long offset, ByteBuffer data, byte[] fingerprint);
  }

  private final Splitter splitter;
  private long nextOffset;

  /** Set while a call runs and left set if it throws, so that no stream goes on with a gap. */
  private boolean busy;

  PushChunker(Chunker chunker, ChunkHash hash, int fingerprintBytes, Listener listener) {
    splitter =
        new Splitter(
            chunker,
            (bytes, offset, length) -> {
              byte[] fingerprint = new byte[fingerprintBytes];
              hash.compute(bytes, offset, length, fingerprint);
              ByteBuffer data = ByteBuffer.wrap(bytes).slice(offset, length).asReadOnlyBuffer();
              listener.onChunk(nextOffset, data, fingerprint);
              nextOffset += length;
            });
  }

  /** Appends bytes to the stream. The array may be reused at once. */
  public void write(byte[] bytes, int offset, int length) {
    write(ByteBuffer.wrap(bytes, offset, length));
  }

  /** Appends what remains of a buffer, and moves that to its limit. */
  public void write(ByteBuffer bytes) {
    enter();
    splitter.write(bytes);
    busy = false;
  }

  /**
   * Ends the stream, and hands out its last chunks. An empty stream has none. What is written
   * afterwards begins another stream, at offset 0.
   */
  public void finish() {
    enter();
    splitter.finish();
    nextOffset = 0;
    busy = false;
  }

  private void enter() {
    if (busy) {
      throw new IllegalStateException("the chunker's listener has failed, or has called it");
    }
    busy = true;
  }
}
