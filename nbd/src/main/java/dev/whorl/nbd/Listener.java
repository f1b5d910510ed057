package dev.whorl.nbd;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.net.ConnectException;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A listening socket, and the file of a Unix one. */
final class Listener implements AutoCloseable {
  private static final int BACKLOG = 128;
  private static final int TYPE_BITS = 0170000;
  private static final int SOCKET_TYPE = 0140000;

  private final ServerSocketChannel channel;
  private final SocketAddress address;

  /** Tells the socket's file from one that takes its name later. */
  private final @Nullable Object fileKey;

  private Listener(ServerSocketChannel channel, SocketAddress address, @Nullable Object fileKey) {
    this.channel = channel;
    this.address = address;
    this.fileKey = fileKey;
  }

  static Listener on(SocketAddress address) {
    if (address instanceof UnixDomainSocketAddress unix) {
      try {
        return bindPrivately(unix);
      } catch (IOException e) {
        throw Failures.of("listen on", unix.getPath(), e);
      }
    }
    try {
      ServerSocketChannel channel = bind(ServerSocketChannel.open(), address);
      return new Listener(channel, channel.getLocalAddress(), null);
    } catch (IOException e) {
      throw new StorageException("cannot listen on " + address + ": " + e.getMessage(), e);
    }
  }

  private static ServerSocketChannel bind(ServerSocketChannel channel, SocketAddress address)
      throws IOException {
    try {
      return channel.bind(address, BACKLOG);
    } catch (IOException | RuntimeException e) {
      channel.close();
      throw e;
    }
  }

  /** The socket is made in a folder that nobody else may enter, and moved out once it is safe. */
  private static Listener bindPrivately(UnixDomainSocketAddress address) throws IOException {
    Path path = address.getPath();
    removeIfDead(path);
    // A socket's whole path has room for only about a hundred bytes.
    String name = "." + Integer.toString(ThreadLocalRandom.current().nextInt(1 << 25), 32);
    Path folder =
        Files.createDirectory(
            path.resolveSibling(name),
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    Path hidden = folder.resolve("s");
    try {
      ServerSocketChannel channel =
          bind(
              ServerSocketChannel.open(StandardProtocolFamily.UNIX),
              UnixDomainSocketAddress.of(hidden));
      try {
        Files.setPosixFilePermissions(hidden, PosixFilePermissions.fromString("rw-------"));
        Object fileKey = keyOf(hidden);
        Files.move(hidden, path);
        return new Listener(channel, address, fileKey);
      } catch (IOException e) {
        channel.close();
        throw e;
      }
    } finally {
      Files.deleteIfExists(hidden);
      Files.delete(folder);
    }
  }

  private static void removeIfDead(Path path) throws IOException {
    if (path.toString().getBytes(StandardCharsets.UTF_8).length > 106) {
      throw new IOException("the path of a socket may have at most 106 bytes");
    }
    if (!Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      return;
    }
    int mode = (Integer) Files.getAttribute(path, "unix:mode", LinkOption.NOFOLLOW_LINKS);
    if ((mode & TYPE_BITS) != SOCKET_TYPE) {
      throw new IOException("it exists, and is not a socket");
    }
    try (SocketChannel _ = SocketChannel.open(UnixDomainSocketAddress.of(path))) {
      throw new IOException("another server listens there");
    } catch (ConnectException _) {
      Files.delete(path);
    }
  }

  private static @Nullable Object keyOf(Path path) throws IOException {
    try {
      return Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
          .fileKey();
    } catch (NoSuchFileException _) {
      return null;
    }
  }

  SocketAddress address() {
    return address;
  }

  SocketChannel accept() throws IOException {
    return channel.accept();
  }

  @Override
  public void close() {
    try (channel) {
      if (address instanceof UnixDomainSocketAddress unix
          && Objects.equals(fileKey, keyOf(unix.getPath()))) {
        Files.deleteIfExists(unix.getPath());
      }
    } catch (IOException e) {
      throw new StorageException("cannot stop listening on " + address + ": " + e.getMessage(), e);
    }
  }
}
