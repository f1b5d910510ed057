package dev.whorl.volume;

/**
 * What a volume holds, in bytes. It is a copy, and never changes. Only Whorl implements it, and
 * later releases may add methods.
 */
public interface VolumeStatistics {
  /** The part of the volume that is not zeros. */
  long mappedBytes();

  /** The distinct blocks that hold it. */
  long storedBytes();

  /** The map and the counts. */
  long metadataBytes();

  /**
   * The space in the volume's file that is unused, or soon will be, and that new blocks take first.
   */
  long freeBytes();

  /** False from a crash until a collection has ended. Garbage may then count as data. */
  boolean isExact();
}
