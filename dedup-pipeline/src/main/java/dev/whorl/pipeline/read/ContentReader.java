package dev.whorl.pipeline.read;

import dev.whorl.pipeline.assembly.Receiver;
import dev.whorl.pipeline.content.Content;

/**
 * Reads many contents. Other threads fetch, decompress and verify a bounded way ahead, across
 * contents. One thread at a time may use a reader.
 *
 * <p>A receiver may not call the reader. What it throws passes to the caller, and leaves the reader
 * good only for closing. An interrupt is a {@link java.util.concurrent.CancellationException} with
 * the flag still set.
 */
public interface ContentReader extends AutoCloseable {
  /** Where receivers run. Each gets its own calls in order, and one at a time. */
  enum Delivery {
    /** On the caller's thread, inside {@link #read} and {@link #flush}, one after another. */
    IN_ORDER,

    /** On workers, several contents at once. */
    PARALLEL
  }

  /** Queues a content, and waits for earlier ones as far as is needed to make room. */
  void read(Content content, Receiver receiver);

  /** Returns once everything that is queued has been delivered. */
  void flush();

  /** Drops what is queued, without telling its receivers. Closing twice is harmless. */
  @Override
  void close();
}
