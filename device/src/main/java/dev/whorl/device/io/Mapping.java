package dev.whorl.device.io;

import java.lang.foreign.MemorySegment;

/**
 * A mapped range of a file. A store may become durable at any time, and is certain to be after
 * {@link #persist}.
 */
public interface Mapping extends AutoCloseable {
  /** The bytes. Any thread may use them; after {@link #close} an access throws. */
  MemorySegment segment();

  /**
   * Whether this is {@code MAP_SYNC} on DAX, where persisting writes cache lines back; else it is
   * {@code msync}.
   */
  boolean isDax();

  /** Makes earlier stores to a range of the segment durable. */
  void persist(long offset, long length);

  @Override
  void close();
}
