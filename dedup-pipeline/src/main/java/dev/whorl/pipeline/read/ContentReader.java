package dev.whorl.pipeline.read;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.content.Content;
import java.nio.ByteBuffer;

/**
 * Reads many contents in the order given. Other threads fetch, decompress and verify a bounded way
 * ahead, across contents. One thread at a time may use a reader, and receivers run on that thread,
 * inside {@link #read} and {@link #flush}, one content after another. A receiver may not call the
 * reader; what it throws passes to the caller, and leaves the reader good only for closing. An
 * interrupt is a {@link java.util.concurrent.CancellationException} with the flag still set.
 */
public interface ContentReader extends AutoCloseable {
  /**
   * Takes one content: any number of {@link #accept}, and then either {@link #end} or {@link
   * #fail}.
   */
  interface Receiver {
    /**
     * Takes the next bytes, which are verified. The buffer is direct, and reused after the call.
     */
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

  /** Queues a content, and delivers earlier ones as far as is needed to make room. */
  void read(Content content, Receiver receiver);

  /** Delivers everything that is queued. */
  void flush();

  /** Drops what is queued, without telling its receivers. Closing twice is harmless. */
  @Override
  void close();
}
