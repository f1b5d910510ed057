package dev.whorl.pipeline.tar;

/**
 * The layout of a skeleton: steps that make up the stream, in order. Numbers are little-endian.
 *
 * <pre>
 *  step:    | length: 62 bits, kind: 2 bits |                     the kind in the low bits of 8 bytes
 *  BODY:    the next so many bytes of the bodies
 *  ZEROS:   so many zeros
 *  LITERAL: | step | map: 8 | words: 8 each |          at most 512 bytes, less the words that are 0
 * </pre>
 *
 * Bit n of the map is set if word n is there. Most of a header is zeros, which would otherwise be
 * hashed and compressed for every release.
 */
final class Skeleton {
  static final int BODY = 0;
  static final int ZEROS = 1;
  static final int LITERAL = 2;
  static final int KIND_BITS = 2;
  static final int MAX_LITERAL_BYTES = Long.SIZE * Long.BYTES;

  private Skeleton() {}

  static long step(int kind, long length) {
    return length << KIND_BITS | kind;
  }

  static int kind(long step) {
    return (int) step & ((1 << KIND_BITS) - 1);
  }

  static long length(long step) {
    return step >>> KIND_BITS;
  }
}
