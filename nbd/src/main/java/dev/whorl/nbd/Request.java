package dev.whorl.nbd;

import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;

/**
 * A request's header. The constants have the protocol's names, less their prefix.
 *
 * <pre>
 * | magic: 4 | flags: 2 | type: 2 | cookie: 8 | offset: 8 | length: 4 |
 * </pre>
 */
record Request(int flags, int type, long cookie, long offset, long length) {
  /** The longest read or write: what the protocol lets a client assume. */
  static final int MAX_DATA_BYTES = 32 << 20;

  static final int READ = 0;
  static final int WRITE = 1;
  static final int DISC = 2;
  static final int FLUSH = 3;
  static final int TRIM = 4;
  static final int WRITE_ZEROES = 6;
  static final int BLOCK_STATUS = 7;

  static final int FLAG_FUA = 1;
  static final int FLAG_NO_HOLE = 1 << 1;
  static final int FLAG_REQ_ONE = 1 << 3;

  private static final int BYTES = 28;
  private static final int MAGIC = 0x25609513;

  static Request receive(Wire wire) throws IOException {
    ByteBuffer header = wire.receive(BYTES);
    if (header.getInt() != MAGIC) {
      throw new ProtocolException("it sent something that is no request");
    }
    Request request =
        new Request(
            Short.toUnsignedInt(header.getShort()),
            Short.toUnsignedInt(header.getShort()),
            header.getLong(),
            header.getLong(),
            Integer.toUnsignedLong(header.getInt()));
    if (request.type == WRITE && request.length > MAX_DATA_BYTES) {
      throw new ProtocolException(
          "it wants to write " + request.length + " bytes, over the limit of " + MAX_DATA_BYTES);
    }
    return request;
  }

  boolean has(int flag) {
    return (flags & flag) != 0;
  }

  /** The error that the request deserves on a device of this size, or 0. */
  int fault(long size, boolean allocation) {
    int allowed =
        switch (type) {
          case WRITE, FLUSH, TRIM -> FLAG_FUA;
          case READ -> length <= MAX_DATA_BYTES ? FLAG_FUA : 0;
          case WRITE_ZEROES -> FLAG_FUA | FLAG_NO_HOLE;
          case BLOCK_STATUS -> allocation && length > 0 ? FLAG_FUA | FLAG_REQ_ONE : 0;
          default -> 0;
        };
    if (allowed == 0 || has(~allowed)) {
      return Replies.EINVAL;
    }
    if (type != FLUSH && (offset < 0 || length > size - offset)) {
      return type == WRITE || type == WRITE_ZEROES ? Replies.ENOSPC : Replies.EINVAL;
    }
    return 0;
  }
}
