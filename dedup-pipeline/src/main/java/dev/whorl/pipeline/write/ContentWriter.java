package dev.whorl.pipeline.write;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.chunk.HintCounts;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.store.ContentStore;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;

/**
 * Stores byte streams. One thread at a time may use a writer and what it returns; only the counters
 * may be read from others. That thread reads the sources, while others chunk, hash and compress.
 *
 * <p>A checked {@link IOException} always comes from a source, and spoils only that content. A
 * {@link StorageException} comes from the repository, maybe for an earlier call, and leaves the
 * writer good only for closing. So does an interrupt, which is a {@link
 * java.util.concurrent.CancellationException} with the flag still set.
 */
public interface ContentWriter extends AutoCloseable {
  /** File data that has been read, and may not have been hashed yet. */
  interface Pending {
    /** Whether {@link #get} would return at once. Contents become done in the order written. */
    boolean isDone();

    /**
     * The reference. If it is not done, this drains the pipeline up to it: keep a queue of pending
     * contents, and take those that are done. No more than a few thousand are ever undone.
     */
    Content get();
  }

  /** File data that is handed in piece by piece. */
  interface Sink {
    /** Appends what remains of a buffer. */
    void write(ByteBuffer bytes);

    /** Ends the file. */
    Pending finish();
  }

  /** Metadata that is written piece by piece, in bounded memory. Many may be open at once. */
  interface Builder {
    /** Appends bytes. */
    void write(byte[] bytes, int offset, int length);

    /** Ends the stream. What is written afterwards begins another. */
    Content finish();
  }

  /**
   * Reads file data from a blocking channel to its end, and does not close it. The source may not
   * call this writer.
   */
  Pending write(ReadableByteChannel source) throws IOException;

  /** The same for a stream. The buffers are on the heap, so this is no slower. */
  Pending write(InputStream source) throws IOException;

  /** Starts file data. Until that is finished, nothing else may be written. */
  Sink file();

  /**
   * Whether a snapshot may name a content that an earlier writer stored: all its chunks lie in
   * containers that exist, in regions that no check has found damaged. It reads recipes, but no
   * file data.
   */
  boolean holds(Content content);

  /**
   * Reads a content that an earlier writer stored, as {@link ContentStore#read} does. Like {@link
   * #holds}, it marks what it finds damaged, so that this writer stores it again.
   */
  InputStream read(Content content);

  /**
   * Starts metadata, such as a tree. It is hashed on the calling thread, and kept apart from file
   * data.
   */
  Builder metadata();

  /**
   * Makes every content written so far done, durable and readable. Only then may a snapshot name
   * it, and that must be stored before this writer is closed. Writing may go on afterwards.
   */
  void flush();

  /** Throws if a prune has given this writer up, and so may have removed what it relies on. */
  void confirm();

  /** The bytes of file data read so far. */
  long bytesRead();

  /** The length of the containers stored so far; exact after {@link #flush}. */
  long bytesAdded();

  /** The chunks seen so far, metadata included. */
  long chunks();

  /** How many of those were new. */
  long newChunks();

  /** The length of the new chunks before compression. */
  long newBytes();

  /** What hints have done so far. Only the writing thread may ask. */
  HintCounts hintCounts();

  /** Drops what was not flushed, and releases threads and lease. Closing twice is harmless. */
  @Override
  void close();
}
