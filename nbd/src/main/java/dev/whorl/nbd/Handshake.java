package dev.whorl.nbd;

import dev.whorl.device.io.AlignedDevice;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Optional;

/** The fixed newstyle negotiation. The constants have the protocol's names, less their prefix. */
final class Handshake {
  /** What the client asked for: structured replies, and the context {@code base:allocation}. */
  record Terms(boolean structured, boolean allocation) {}

  static final int ALLOCATION_ID = 1;

  private static final long NBDMAGIC = 0x4e42444d41474943L;
  private static final long IHAVEOPT = 0x49484156454f5054L;
  private static final long REPLY_MAGIC = 0x3e889045565a9L;
  private static final int FIXED_NEWSTYLE = 1;
  private static final int NO_ZEROES = 2;

  /** HAS_FLAGS, SEND_FLUSH, SEND_FUA, SEND_TRIM, SEND_WRITE_ZEROES and CAN_MULTI_CONN. */
  private static final short TRANSMISSION_FLAGS = 1 | 1 << 2 | 1 << 3 | 1 << 5 | 1 << 6 | 1 << 8;

  private static final int OPT_EXPORT_NAME = 1;
  private static final int OPT_ABORT = 2;
  private static final int OPT_LIST = 3;
  private static final int OPT_INFO = 6;
  private static final int OPT_GO = 7;
  private static final int OPT_STRUCTURED_REPLY = 8;
  private static final int OPT_LIST_META_CONTEXT = 9;
  private static final int OPT_SET_META_CONTEXT = 10;

  private static final int REP_ACK = 1;
  private static final int REP_SERVER = 2;
  private static final int REP_INFO = 3;
  private static final int REP_META_CONTEXT = 4;
  private static final int REP_ERR_UNSUP = 0x80000001;
  private static final int REP_ERR_INVALID = 0x80000003;

  private static final short INFO_EXPORT = 0;
  private static final short INFO_BLOCK_SIZE = 3;

  private static final int MAX_STRING_BYTES = 4096;
  private static final String ALLOCATION = "base:allocation";

  private final Wire wire;
  private final long size;
  private boolean structured;
  private boolean allocation;

  Handshake(Wire wire, long size) {
    this.wire = wire;
    this.size = size;
  }

  /** Empty if the client gives up. */
  Optional<Terms> negotiate() throws IOException {
    ByteBuffer greeting = ByteBuffer.allocate(18).putLong(NBDMAGIC).putLong(IHAVEOPT);
    wire.send(greeting.putShort((short) (FIXED_NEWSTYLE | NO_ZEROES)).flip());
    int flags = wire.receive(4).getInt();
    if ((flags & ~(FIXED_NEWSTYLE | NO_ZEROES)) != 0) {
      throw new ProtocolException("it sent unknown handshake flags");
    }
    while (true) {
      ByteBuffer header = wire.receive(16);
      if (header.getLong() != IHAVEOPT) {
        throw new ProtocolException("it sent something that is no option");
      }
      int option = header.getInt();
      long length = Integer.toUnsignedLong(header.getInt());
      if (length > Wire.BUFFER_BYTES) {
        throw new ProtocolException("its option has " + length + " bytes, over the limit");
      }
      ByteBuffer data = wire.receive((int) length);
      if (option == OPT_EXPORT_NAME) {
        ByteBuffer export = ByteBuffer.allocate((flags & NO_ZEROES) != 0 ? 10 : 134);
        wire.send(export.putLong(size).putShort(TRANSMISSION_FLAGS).clear());
        return Optional.of(new Terms(structured, allocation));
      }
      int verdict = answer(option, data);
      reply(option, verdict, ByteBuffer.allocate(0));
      if (option == OPT_ABORT) {
        return Optional.empty();
      }
      if (option == OPT_GO && verdict == REP_ACK) {
        return Optional.of(new Terms(structured, allocation));
      }
    }
  }

  /** Sends all replies to an option but the last, and returns the type of that. */
  private int answer(int option, ByteBuffer data) throws IOException {
    try {
      return switch (option) {
        case OPT_ABORT -> REP_ACK;
        case OPT_LIST -> list(data);
        case OPT_INFO, OPT_GO -> describe(option, data);
        case OPT_STRUCTURED_REPLY -> useStructuredReplies(data);
        case OPT_LIST_META_CONTEXT, OPT_SET_META_CONTEXT -> contexts(option, data);
        default -> REP_ERR_UNSUP;
      };
    } catch (BufferUnderflowException _) {
      return REP_ERR_INVALID;
    }
  }

  private int list(ByteBuffer data) throws IOException {
    if (data.hasRemaining()) {
      return REP_ERR_INVALID;
    }
    reply(OPT_LIST, REP_SERVER, ByteBuffer.allocate(4).putInt(0));
    return REP_ACK;
  }

  private int useStructuredReplies(ByteBuffer data) {
    structured |= !data.hasRemaining();
    return data.hasRemaining() ? REP_ERR_INVALID : REP_ACK;
  }

  private int describe(int option, ByteBuffer data) throws IOException {
    string(data);
    if (2 * Short.toUnsignedInt(data.getShort()) != data.remaining()) {
      return REP_ERR_INVALID;
    }
    ByteBuffer export = ByteBuffer.allocate(12).putShort(INFO_EXPORT);
    reply(option, REP_INFO, export.putLong(size).putShort(TRANSMISSION_FLAGS));
    ByteBuffer sizes = ByteBuffer.allocate(14).putShort(INFO_BLOCK_SIZE).putInt(1);
    reply(option, REP_INFO, sizes.putInt(AlignedDevice.BLOCK_BYTES).putInt(Request.MAX_DATA_BYTES));
    return REP_ACK;
  }

  private int contexts(int option, ByteBuffer data) throws IOException {
    boolean sets = option == OPT_SET_META_CONTEXT;
    allocation &= !sets;
    string(data);
    long queries = Integer.toUnsignedLong(data.getInt());
    boolean matches = !sets && queries == 0;
    for (long i = 0; i < queries; i++) {
      String query = string(data);
      matches |= query.equals(ALLOCATION) || (!sets && query.equals("base:"));
    }
    if (data.hasRemaining() || (sets && !structured)) {
      return REP_ERR_INVALID;
    }
    if (matches) {
      allocation |= sets;
      ByteBuffer context = ByteBuffer.allocate(4 + ALLOCATION.length());
      context.putInt(sets ? ALLOCATION_ID : 0).put(ALLOCATION.getBytes(StandardCharsets.UTF_8));
      reply(option, REP_META_CONTEXT, context);
    }
    return REP_ACK;
  }

  private static String string(ByteBuffer data) {
    int length = data.getInt();
    if (length < 0 || length > MAX_STRING_BYTES) {
      throw new BufferUnderflowException();
    }
    byte[] bytes = new byte[length];
    data.get(bytes);
    return new String(bytes, StandardCharsets.UTF_8);
  }

  private void reply(int option, int type, ByteBuffer filled) throws IOException {
    ByteBuffer header = ByteBuffer.allocate(20).putLong(REPLY_MAGIC).putInt(option).putInt(type);
    wire.send(header.putInt(filled.position()).flip(), filled.flip());
  }
}
