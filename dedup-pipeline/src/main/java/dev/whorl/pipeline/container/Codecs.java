package dev.whorl.pipeline.container;

import java.util.ArrayDeque;
import java.util.Deque;

/** Lends codecs to threads. There are never more than were in use at once. */
final class Codecs implements AutoCloseable {
  private final Deque<Codec> idle = new ArrayDeque<>();
  private boolean closed;

  synchronized Codec take() {
    return idle.isEmpty() ? new Codec() : idle.pop();
  }

  synchronized void give(Codec codec) {
    if (closed) {
      codec.close();
    } else {
      idle.push(codec);
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    idle.forEach(Codec::close);
    idle.clear();
  }
}
