package dev.whorl.nbd;

import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Sends a connection's replies, from any thread.
 *
 * <pre>
 * simple: | magic: 4 | error: 4 | cookie: 8 | data |
 * chunk:  | magic: 4 | flags: 2 | type: 2 | cookie: 8 | length: 4 | payload |
 * </pre>
 */
final class Replies {
  static final int EIO = 5;
  static final int EINVAL = 22;
  static final int ENOSPC = 28;

  private static final int SIMPLE_MAGIC = 0x67446698;
  private static final int CHUNK_MAGIC = 0x668e33ef;
  private static final int FLAG_DONE = 1;
  private static final int TYPE_NONE = 0;
  private static final int TYPE_OFFSET_DATA = 1;
  private static final int TYPE_BLOCK_STATUS = 5;
  private static final int TYPE_ERROR = 0x8001;

  private final Wire wire;
  private final boolean structured;
  private final ByteBuffer header = ByteBuffer.allocateDirect(32);

  Replies(Wire wire, boolean structured) {
    this.wire = wire;
    this.structured = structured;
  }

  /** Whether other replies may come between the pieces of a read, and an error after them. */
  boolean areStructured() {
    return structured;
  }

  /** Ends a request without data; 0 is success. */
  synchronized void finish(Request request, int error) throws IOException {
    if (!structured || (request.type() != Request.READ && request.type() != Request.BLOCK_STATUS)) {
      wire.send(simple(request, error).flip());
    } else if (error == 0) {
      wire.send(chunk(request, true, TYPE_NONE, 0).flip());
    } else {
      wire.send(chunk(request, true, TYPE_ERROR, 6).putInt(error).putShort((short) 0).flip());
    }
  }

  /** Sends the piece of a read that follows its first {@code done} bytes. */
  synchronized void data(Request request, long done, ByteBuffer piece) throws IOException {
    if (structured) {
      boolean last = done + piece.remaining() == request.length();
      chunk(request, last, TYPE_OFFSET_DATA, 8 + piece.remaining());
      wire.send(header.putLong(request.offset() + done).flip(), piece);
    } else if (done == 0) {
      wire.send(simple(request, 0).flip(), piece);
    } else {
      wire.send(piece);
    }
  }

  synchronized void status(Request request, ByteBuffer descriptors) throws IOException {
    chunk(request, true, TYPE_BLOCK_STATUS, 4 + descriptors.remaining());
    wire.send(header.putInt(Handshake.ALLOCATION_ID).flip(), descriptors);
  }

  private ByteBuffer simple(Request request, int error) {
    return header.clear().putInt(SIMPLE_MAGIC).putInt(error).putLong(request.cookie());
  }

  private ByteBuffer chunk(Request request, boolean last, int type, int length) {
    header.clear().putInt(CHUNK_MAGIC).putShort((short) (last ? FLAG_DONE : 0));
    return header.putShort((short) type).putLong(request.cookie()).putInt(length);
  }
}
