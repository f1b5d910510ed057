package dev.whorl.pipeline.read;

import dev.whorl.device.DamagedException;
import java.nio.ByteBuffer;

/**
 * Reads any range of a stored stream, verified and in bounded memory. One thread at a time may use
 * it, and may go on after a failure.
 */
public interface RangeReader {
  long size();

  /**
   * Fills what remains of a buffer, and moves it to its limit.
   *
   * @throws DamagedException if the range is lost, or the stream ends before it does
   */
  void read(long position, ByteBuffer into);
}
