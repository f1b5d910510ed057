package dev.whorl.nbd;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;

/** A client's socket. One thread at a time may receive, and one may send. */
final class Wire {
  /** The most that {@link #receive(int)} gives. */
  static final int BUFFER_BYTES = 32 << 10;

  private final SocketChannel channel;

  /** One read of the socket often brings several requests. */
  private final ByteBuffer input = ByteBuffer.allocateDirect(BUFFER_BYTES).limit(0);

  Wire(SocketChannel channel) {
    this.channel = channel;
  }

  /** The next bytes, in a view that is good until the next call. */
  ByteBuffer receive(int length) throws IOException {
    if (input.remaining() < length) {
      input.compact();
      try {
        while (input.position() < length) {
          readSome(input);
        }
      } finally {
        input.flip();
      }
    }
    ByteBuffer bytes = input.slice(input.position(), length);
    input.position(input.position() + length);
    return bytes;
  }

  /** Fills what remains of a buffer. */
  void receive(ByteBuffer into) throws IOException {
    into.put(receive(Math.min(input.remaining(), into.remaining())));
    while (into.hasRemaining()) {
      readSome(into);
    }
  }

  void skip(long length) throws IOException {
    for (long left = length; left > 0; left -= BUFFER_BYTES) {
      receive((int) Math.min(left, BUFFER_BYTES));
    }
  }

  /** Sends what remains of each buffer. */
  void send(ByteBuffer... parts) throws IOException {
    for (ByteBuffer part : parts) {
      while (part.hasRemaining()) {
        channel.write(parts);
      }
    }
  }

  private void readSome(ByteBuffer into) throws IOException {
    if (channel.read(into) < 0) {
      throw new EOFException();
    }
  }
}
