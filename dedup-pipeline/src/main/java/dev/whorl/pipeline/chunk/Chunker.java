package dev.whorl.pipeline.chunk;

/** Decides where chunks end, by their content alone. Immutable. */
public interface Chunker {
  /** The length of the longest chunk. */
  int maxBytes();

  /**
   * Where the chunk that begins at {@code start} ends. Either the input ends at {@code end}, or
   * that lies at least {@link #maxBytes} past the start.
   */
  int cut(byte[] bytes, int start, int end);
}
