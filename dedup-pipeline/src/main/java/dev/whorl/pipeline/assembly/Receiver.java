package dev.whorl.pipeline.assembly;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import java.nio.ByteBuffer;

/** Takes one content: any number of {@link #accept}, and then {@link #end} or {@link #fail}. */
public interface Receiver {
  /** Takes the next bytes, which are verified. The buffer is direct, and reused after the call. */
  void accept(ByteBuffer bytes);

  /** All bytes have been given. */
  void end();

  /**
   * The rest cannot be read; later contents still are.
   *
   * @param cause a {@link DamagedException} that names the container, or a failure to read it
   */
  void fail(StorageException cause);
}
