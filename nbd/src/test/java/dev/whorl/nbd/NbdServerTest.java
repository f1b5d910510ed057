package dev.whorl.nbd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.BlockDevice;
import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.testing.Seeds;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class NbdServerTest {
  private static final int SIZE = (40 << 20) + 77;
  private static final int READ = 0;
  private static final int WRITE = 1;
  private static final int FLUSH = 3;
  private static final int TRIM = 4;
  private static final int ZERO = 6;
  private static final int STATUS = 7;

  /** Its first MiB is a hole. */
  private static final class Memory implements BlockDevice {
    final byte[] bytes = new byte[SIZE];
    final List<String> calls = new CopyOnWriteArrayList<>();
    volatile LongConsumer before = _ -> {};

    @Override
    public long size() {
      return SIZE;
    }

    @Override
    public void read(long position, ByteBuffer into) {
      before.accept(position);
      into.put(bytes, (int) position, into.remaining());
    }

    @Override
    public void write(long position, ByteBuffer from) {
      before.accept(position);
      calls.add("write");
      from.get(bytes, (int) position, from.remaining());
    }

    @Override
    public void zero(long position, long length) {
      calls.add("zero");
      Arrays.fill(bytes, (int) position, (int) (position + length), (byte) 0);
    }

    @Override
    public void trim(long position, long length) {
      calls.add("trim");
    }

    @Override
    public void flush() {
      calls.add("flush");
    }

    @Override
    public Extent extent(long position, long length) {
      boolean hole = position < 1 << 20;
      return new Extent(hole ? Math.min(length, (1 << 20) - position) : length, hole);
    }

    @Override
    public void close() {}
  }

  @TempDir Path scratch;
  private final Memory device = new Memory();
  private final List<String> problems = new CopyOnWriteArrayList<>();
  private Path socket;
  private NbdServer server;

  @BeforeEach
  void start() {
    socket = scratch.resolve("nbd.sock");
    server = serveAt(socket);
  }

  private NbdServer serveAt(Path path) {
    return NbdServer.start(device, UnixDomainSocketAddress.of(path), problems::add);
  }

  @AfterEach
  void stop() {
    server.close();
  }

  private Client client() throws IOException {
    return new Client(server.address());
  }

  @Test
  void anyOffsetAndLengthWork() throws IOException {
    try (Client client = client().go()) {
      assertThat(client.size).isEqualTo(SIZE);
      assertThat(client.ask(0, WRITE, 3, 32 << 20)).isZero();
      assertThat(client.ask(0, WRITE, SIZE - 1, 1)).isZero();
      assertThat(client.ask(0, WRITE, SIZE, 0)).isZero();
      assertThat(client.ask(0, ZERO, 5, 2)).isZero();

      assertThat(client.read(2, 6)).containsExactly(0, 7, 7, 0, 0, 7);
      assertThat(client.read(SIZE - (9 << 20), 9 << 20))
          .isEqualTo(Arrays.copyOfRange(device.bytes, SIZE - (9 << 20), SIZE))
          .startsWith(7)
          .endsWith(0, 7);
    }
  }

  @Test
  void flagsReachTheDeviceBeforeTheReply() throws IOException {
    try (Client client = client().go()) {
      client.ask(1, WRITE, 0, 10);
      assertThat(device.calls).containsExactly("write", "flush");
      client.ask(1, TRIM, 0, 10);
      client.ask(2, ZERO, 0, 9);
      client.ask(0, FLUSH, 0, 0);
      assertThat(device.calls).containsExactly("write", "flush", "trim", "flush", "write", "flush");
      assertThat(client.read(8, 2)).containsExactly(0, 7);
    }
  }

  @Test
  void aBadRequestGetsAnErrorAndTheConnectionGoesOn() throws IOException {
    try (Client client = client().go()) {
      assertThat(client.ask(0, WRITE, SIZE - 5, 100_000)).isEqualTo(28);
      assertThat(client.ask(0, ZERO, 0, -1)).isEqualTo(28);
      assertThat(client.ask(0, READ, SIZE, 1)).isEqualTo(22);
      assertThat(client.ask(0, READ, -1, 2)).isEqualTo(22);
      assertThat(client.ask(0, READ, Long.MAX_VALUE, 2)).isEqualTo(22);
      assertThat(client.ask(0, READ, 0, (32 << 20) + 1)).isEqualTo(22);
      assertThat(client.ask(1 << 9, WRITE, 0, 1)).isEqualTo(22);
      assertThat(client.ask(0, STATUS, 0, 1)).isEqualTo(22);
      assertThat(client.ask(0, 1234, 0, 0)).isEqualTo(22);

      assertThat(client.read(0, 1)).containsExactly(0);
      assertThat(device.calls).isEmpty();
    }
  }

  @Test
  void aBadOptionGetsAnErrorAndTheHandshakeGoesOn() throws IOException {
    try (Client client = client()) {
      assertThat(client.option(5, new byte[0])).containsExactly(0x80000001);
      assertThat(client.option(7, new byte[] {127, -1, -1, -1, 0, 0})).containsExactly(0x80000003);
      assertThat(client.option(7, new byte[] {0, 0, 0, 0, 0, 9})).containsExactly(0x80000003);
      assertThat(client.option(9, new byte[] {0, 0, 0, 0, -1, -1, -1, -1}))
          .containsExactly(0x80000003);
      assertThat(client.option(10, new byte[8])).containsExactly(0x80000003);
      assertThat(client.option(3, new byte[0])).containsExactly(2, 1);

      client.send(ByteBuffer.allocate(17).putLong(0x49484156454F5054L).putInt(1).putInt(1));
      assertThat(client.receive(10).getLong()).isEqualTo(SIZE);
      assertThat(client.read(0, 1)).containsExactly(0);
    }
  }

  @Test
  void clientsThatLieOrStallHarmNoOther() throws IOException {
    SplittableRandom random = new SplittableRandom(Seeds.next("noise"));
    try (Client good = client().go();
        Client deaf = client().go();
        Client slow = client().go();
        Client greedy = client().go();
        Client wordy = client()) {
      for (int i = 0; i < 40; i++) {
        deaf.request(0, READ, i, 0, 32 << 20);
      }
      slow.request(0, WRITE, 1, 0, 4096);
      greedy.request(0, WRITE, 1, 0, -1);
      wordy.send(ByteBuffer.allocate(16).putLong(0x49484156454F5054L).putInt(7).putInt(-1));
      for (int i = 0; i < 20; i++) {
        try (Client noisy = i % 2 == 0 ? client() : client().go()) {
          byte[] noise = new byte[28];
          random.nextBytes(noise);
          noisy.send(ByteBuffer.wrap(noise));
          assertThatThrownBy(noisy::reply).isInstanceOf(IOException.class);
        }
      }
      assertThatThrownBy(greedy::reply).isInstanceOf(IOException.class);
      assertThatThrownBy(wordy::reply).isInstanceOf(IOException.class);

      assertThat(good.read(0, 4096)).containsOnly(0);
      assertThat(problems).hasSize(22).allMatch(problem -> problem.startsWith("dropped a client"));
      server.close();
    }
  }

  @Test
  void aSlowRequestIsOvertakenAndStillAnsweredAtClose() throws IOException {
    CompletableFuture<Boolean> go = new CompletableFuture<>();
    try (Client client = client().go()) {
      for (int i = 0; i < 2000; i++) {
        client.read(1, 1);
      }
      device.before =
          position -> (position == 0 ? go : CompletableFuture.completedFuture(true)).join();
      client.request(0, READ, 1, 0, 1);
      client.request(0, TRIM, 2, 0, 1);
      assertThat(client.reply()).isEqualTo(new Client.Reply(0, 2));

      CompletableFuture<Void> closing = CompletableFuture.runAsync(server::close);
      while (Files.exists(socket)) {
        Thread.onSpinWait();
      }
      go.complete(true);
      assertThat(client.reply()).isEqualTo(new Client.Reply(0, 1));
      closing.join();
      assertThat(device.calls).containsExactly("trim", "flush");
    }
  }

  @Test
  void aFailureOfTheDeviceIsAnErrorAndNeverData() throws IOException {
    device.before =
        position -> {
          if (position == 1 << 20) {
            throw new DamagedException("the device", "a block is bad");
          } else if (position == 2 << 20) {
            throw new DiskFullException("the device", new IOException());
          }
        };
    try (Client simple = client().go();
        Client structured = client().structured()) {
      assertThat(simple.ask(0, READ, 1 << 20, 9)).isEqualTo(5);
      assertThat(simple.ask(0, WRITE, 2 << 20, 3 << 20)).isEqualTo(28);
      assertThatThrownBy(() -> simple.read(0, 2 << 20)).isInstanceOf(IOException.class);

      structured.request(0, READ, 1, 0, 2 << 20);
      assertThat(structured.chunk().done()).isFalse();
      Client.Chunk last = structured.chunk();
      assertThat(List.of(last.done(), last.type(), last.payload().getInt()))
          .containsExactly(true, 0x8001, 5);
      assertThat(problems).contains("the device is damaged: a block is bad");
    }
  }

  @Test
  void blockStatusShowsTheHoles() throws IOException {
    try (Client client = client().structured()) {
      client.request(0, STATUS, 1, 4096, 3 << 20);
      assertThat(client.chunk().payload().asIntBuffer())
          .isEqualTo(IntBuffer.wrap(new int[] {1, (1 << 20) - 4096, 3, (2 << 20) + 4096, 0}));
      client.request(8, STATUS, 1, 4096, 3 << 20);
      assertThat(client.chunk().payload().remaining()).isEqualTo(12);
    }
  }

  @Test
  void theSocketIsItsOwnersAloneAndReplacesOnlyADeadOne() throws IOException {
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket)))
        .isEqualTo("rw-------");
    assertThatThrownBy(() -> serveAt(socket)).hasMessageContaining("another server");
    Path file = Files.writeString(scratch.resolve("file"), "mine");
    assertThatThrownBy(() -> serveAt(file)).hasMessageContaining("not a socket");
    assertThatThrownBy(() -> serveAt(scratch.resolve("x".repeat(110))))
        .hasMessageContaining("106 bytes");

    Path dead = scratch.resolve("dead");
    ServerSocketChannel.open(StandardProtocolFamily.UNIX)
        .bind(UnixDomainSocketAddress.of(dead))
        .close();
    serveAt(dead).close();
    try (Stream<Path> files = Files.list(scratch)) {
      assertThat(files).containsExactlyInAnyOrder(socket, file);
    }
  }

  @Test
  void aFileThatTakesTheSocketsNameOutlivesTheServer() throws IOException {
    Path name = scratch.resolve("taken");
    try (NbdServer _ = serveAt(name)) {
      Files.delete(name);
      Files.writeString(name, "mine");
    }
    assertThat(name).hasContent("mine");
  }

  @Test
  void tcpWorksOnLoopback() throws IOException {
    InetSocketAddress any = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    try (NbdServer tcp = NbdServer.start(device, any, problems::add);
        Client client = new Client(tcp.address()).go()) {
      assertThat(client.ask(0, WRITE, 1, 1)).isZero();
      assertThat(client.read(0, 2)).containsExactly(0, 7);
    }
  }
}
