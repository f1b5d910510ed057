package dev.whorl.pmindex;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The slots for the hashes that share a prefix, in one extent of the table's file. */
final class Shard {
  static final int NO_WITNESS = -1;

  final int extent;

  /** How many leading bits its hashes share. */
  final int depth;

  final ByteBuffer slots;

  /** Set by the background once it is complete. */
  volatile @Nullable ByteBuffer filter;

  // The rest is the background's.

  /** The slots in use. After a crash this may be off, so it only decides when to split. */
  int fill;

  /**
   * The offset of a recent slot. A checkpoint repeats that slot, which exposes an extent that has
   * since been reused.
   */
  int witness = NO_WITNESS;

  /** On DAX, whether it is known to have no line left in a processor's cache. */
  boolean writtenBack;

  Shard(int extent, int depth, ByteBuffer slots) {
    this.extent = extent;
    this.depth = depth;
    this.slots = slots;
  }
}
