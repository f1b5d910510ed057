package dev.whorl.pipeline.chunk;

/** Decides where chunks end, by their content alone. Immutable. */
public interface Chunker {
  /** The length up to which no input is cut. */
  int minBytes();

  /** The length of the longest chunk. */
  int maxBytes();

  /**
   * Where the chunk that begins at {@code start} ends. Either the input ends at {@code end}, or
   * that lies at least {@link #maxBytes} past the start.
   */
  int cut(byte[] bytes, int start, int end);

  /**
   * The rolling window test: whether {@link #cut} would give {@code cut}, if the bytes up to there
   * were a whole chunk before. That is at least {@link #minBytes} and at most {@link #maxBytes}
   * long.
   */
  boolean endsAt(byte[] bytes, int start, int cut, int end);
}
