package dev.whorl.fuzz;

import dev.whorl.device.BlockDevice;
import dev.whorl.fuzz.Fuzz.Target;
import dev.whorl.nbd.NbdServer;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** The NBD server, on a Unix socket of its own. An input is all that one client sends. */
final class NbdTarget implements BlockDevice {
  private static final String OPTION = "49484156454f5054";

  private final byte[] bytes = new byte[64 << 10];
  private volatile RuntimeException outOfBounds;

  static Target start() {
    NbdTarget device = new NbdTarget();
    UnixDomainSocketAddress address = UnixDomainSocketAddress.of("socket");
    NbdServer.start(device, address, _ -> {});
    String structured = OPTION + "00000008" + "00000000";
    String go = OPTION + "00000007" + "00000006" + "000000000000";
    String context =
        OPTION + "0000000a0000001b" + "00000000000000010000000f626173653a616c6c6f636174696f6e";
    String requests =
        request(1) + "00".repeat(16) + request(0) + request(4) + request(6) + request(7);
    return new Target(
        List.of(
            HexFormat.of().parseHex("00000003" + structured + context + go + requests),
            HexFormat.of().parseHex("00000003" + OPTION + "0000000100000000" + requests)),
        input -> {
          try (SocketChannel client = SocketChannel.open(address)) {
            converse(client, input);
          }
          if (device.outOfBounds != null) {
            throw device.outOfBounds;
          }
        });
  }

  private static String request(int type) {
    return "256095130000%04x%016x%016x%08x".formatted(type, type, 512, 16);
  }

  private static void converse(SocketChannel client, byte[] input) {
    try {
      client.write(ByteBuffer.wrap(input));
      client.shutdownOutput();
      ByteBuffer replies = ByteBuffer.allocate(64 << 10);
      while (client.read(replies) >= 0) {
        replies.clear();
      }
    } catch (IOException _) {
      // The server has dropped the client.
    }
  }

  /** The server answers a device's exception with an error, so it is kept here too. */
  private int checked(long position, long length) {
    if (position < 0 || length < 0 || length > bytes.length - position) {
      outOfBounds = new IndexOutOfBoundsException(length + " bytes at " + position);
      throw outOfBounds;
    }
    return (int) position;
  }

  @Override
  public long size() {
    return bytes.length;
  }

  @Override
  public void read(long position, ByteBuffer into) {
    into.put(bytes, checked(position, into.remaining()), into.remaining());
  }

  @Override
  public void write(long position, ByteBuffer from) {
    from.get(bytes, checked(position, from.remaining()), from.remaining());
  }

  @Override
  public void zero(long position, long length) {
    Arrays.fill(bytes, checked(position, length), (int) (position + length), (byte) 0);
  }

  @Override
  public void trim(long position, long length) {
    zero(position, length);
  }

  @Override
  public void flush() {}

  @Override
  public void close() {}
}
