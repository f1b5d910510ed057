package dev.whorl.flashcache.origin;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Optional;

/**
 * A slow device of whole blocks. If its end cuts the last one short, that reads padded with zeros.
 */
public interface Origin extends AutoCloseable {
  /** For messages. */
  String name();

  long size();

  /** Fills a buffer, from 0 to its limit. */
  void read(long first, ByteBuffer into);

  void write(long first, ByteBuffer from);

  /** Zeroes blocks without writing them. Returns false, and changes nothing, if it cannot. */
  boolean punch(long first, int count);

  /** Makes all earlier changes durable. */
  void flush();

  /** What tells it from every other origin. */
  String identity();

  /** Whether it is the origin that once had this {@link #identity}. */
  boolean is(String identity);

  /** Something that every later change alters, if there is any such thing. */
  Optional<String> stamp();

  /** When it last changed, by its own clock, if it keeps such a time. */
  default Optional<Instant> changeTime() {
    return Optional.empty();
  }

  /** Whether it has been renamed since it was opened, and shows no other change. */
  default boolean wasOnlyRenamed() {
    return false;
  }

  @Override
  void close();
}
