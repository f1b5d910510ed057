package dev.whorl.device.io;

import dev.whorl.device.LockedException;
import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A POSIX lock on a file, which stays empty, and a {@link LockGuard} for it. Both end with the
 * process.
 *
 * <p>The kernel drops a POSIX lock when its process closes <em>any</em> descriptor of the file, as
 * a copy of the directory does. From then on the guard alone keeps others out. It is not seen by
 * release 0.1.0, by other hosts, or by containers with a {@code /dev} of their own, and it does not
 * exist without {@code /dev/full}. For their sake, a lock that this process holds is refused
 * without closing a descriptor.
 */
final class LocalLock implements Disk.Lock {
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  /** Channels that met a lock taken through another class loader. Closing one would release it. */
  private static final Set<AsynchronousFileChannel> PARKED = ConcurrentHashMap.newKeySet();

  private final Path realPath;
  private final AsynchronousFileChannel channel;
  private final LockGuard guard;

  private LocalLock(Path realPath, AsynchronousFileChannel channel, LockGuard guard) {
    this.realPath = realPath;
    this.channel = channel;
    this.guard = guard;
  }

  static LocalLock take(Path file) {
    Path directory = Objects.requireNonNull(file.toAbsolutePath().getParent());
    try {
      Path realPath = directory.toRealPath().resolve(file.getFileName());
      if (!HELD.add(realPath)) {
        throw new LockedException(directory.toString(), "this process");
      }
      try {
        return lock(realPath, directory);
      } catch (IOException | RuntimeException e) {
        HELD.remove(realPath);
        throw e;
      }
    } catch (IOException e) {
      throw Failures.of("lock", file, e);
    }
  }

  private static LocalLock lock(Path file, Path directory) throws IOException {
    boolean isNew = Files.notExists(file);
    // The collector would close a FileChannel that nobody closed, and free the guarded inode
    // number.
    AsynchronousFileChannel channel =
        AsynchronousFileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    try {
      if (isNew) {
        Ownership.inherit(file);
      }
      LockGuard guard = tryLock(channel) ? LockGuard.tryTake(file) : null;
      if (guard != null) {
        return new LocalLock(file, channel, guard);
      }
    } catch (OverlappingFileLockException _) {
      PARKED.add(channel);
      throw new LockedException(directory.toString(), "this process");
    } catch (IOException e) {
      channel.close();
      throw e;
    }
    channel.close();
    throw new LockedException(directory.toString(), "another process");
  }

  private static boolean tryLock(AsynchronousFileChannel channel) throws IOException {
    try {
      return channel.tryLock() != null;
    } catch (AssertionError e) {
      // That is how the JDK reports that it could not look the file up.
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      throw e;
    }
  }

  @Override
  public synchronized void close() {
    if (!channel.isOpen()) {
      return;
    }
    try (channel) {
      guard.release();
    } catch (IOException e) {
      throw Failures.of("unlock", realPath, e);
    } finally {
      HELD.remove(realPath);
    }
  }
}
