package dev.whorl.nbd;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.EOFException;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A client that can say anything, written from the protocol's numbers and not from the server's.
 */
final class Client implements AutoCloseable {
  record Reply(int error, long cookie) {}

  record Chunk(boolean done, int type, long cookie, ByteBuffer payload) {}

  private final SocketChannel channel;
  long size;

  Client(SocketAddress address) throws IOException {
    channel = SocketChannel.open(address);
    assertThat(StandardCharsets.US_ASCII.decode(receive(16)).toString())
        .isEqualTo("NBDMAGICIHAVEOPT");
    assertThat(receive(2).getShort()).isEqualTo((short) 3);
    send(ByteBuffer.allocate(4).putInt(3));
  }

  Client go() throws IOException {
    assertThat(option(7, new byte[6])).endsWith(1);
    return this;
  }

  Client structured() throws IOException {
    assertThat(option(8, new byte[0])).containsExactly(1);
    ByteBuffer query = ByteBuffer.allocate(27).putInt(0).putInt(1).putInt(15);
    query.put("base:allocation".getBytes(StandardCharsets.US_ASCII));
    assertThat(option(10, query.array())).containsExactly(4, 1);
    return go();
  }

  /** Returns the types of the replies. */
  List<Integer> option(int option, byte[] data) throws IOException {
    ByteBuffer message = ByteBuffer.allocate(16 + data.length).putLong(0x49484156454F5054L);
    send(message.putInt(option).putInt(data.length).put(data));
    List<Integer> types = new ArrayList<>();
    while (types.isEmpty() || types.getLast() > 1) {
      ByteBuffer header = receive(20);
      assertThat(header.getLong()).isEqualTo(0x3e889045565a9L);
      assertThat(header.getInt()).isEqualTo(option);
      types.add(header.getInt());
      ByteBuffer payload = receive(header.getInt());
      if (types.getLast() == 3 && payload.getShort() == 0) {
        size = payload.getLong();
      }
    }
    return types;
  }

  void request(int flags, int type, long cookie, long offset, int length) throws IOException {
    ByteBuffer header = ByteBuffer.allocate(28).putInt(0x25609513).putShort((short) flags);
    send(header.putShort((short) type).putLong(cookie).putLong(offset).putInt(length));
  }

  /** Returns the error. A write's bytes are all 7. */
  int ask(int flags, int type, long offset, int length) throws IOException {
    request(flags, type, 99, offset, length);
    if (type == 1) {
      byte[] sevens = new byte[length];
      Arrays.fill(sevens, (byte) 7);
      send(ByteBuffer.wrap(sevens));
    }
    return reply().error();
  }

  byte[] read(long offset, int length) throws IOException {
    assertThat(ask(0, 0, offset, length)).isZero();
    byte[] bytes = new byte[length];
    receive(length).get(bytes);
    return bytes;
  }

  Reply reply() throws IOException {
    ByteBuffer header = receive(16);
    assertThat(header.getInt()).isEqualTo(0x67446698);
    return new Reply(header.getInt(), header.getLong());
  }

  Chunk chunk() throws IOException {
    ByteBuffer header = receive(20);
    assertThat(header.getInt()).isEqualTo(0x668e33ef);
    return new Chunk(
        header.getShort() == 1, header.getChar(), header.getLong(), receive(header.getInt()));
  }

  /** Sends a whole buffer. */
  void send(ByteBuffer bytes) throws IOException {
    for (bytes.clear(); bytes.hasRemaining(); ) {
      channel.write(bytes);
    }
  }

  ByteBuffer receive(int length) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(length);
    while (bytes.hasRemaining()) {
      if (channel.read(bytes) < 0) {
        throw new EOFException();
      }
    }
    return bytes.flip();
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
