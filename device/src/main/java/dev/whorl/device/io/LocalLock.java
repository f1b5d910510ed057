package dev.whorl.device.io;

import dev.whorl.device.LockedException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A POSIX lock on a file. The kernel drops such a lock when its process closes <em>any</em>
 * descriptor of the file, so a lock that this process holds is refused without closing one.
 */
final class LocalLock implements Disk.Lock {
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  /** Channels that met a lock taken through another class loader. Closing one would release it. */
  private static final Set<FileChannel> PARKED = ConcurrentHashMap.newKeySet();

  private final Path realPath;
  private final FileChannel channel;

  private LocalLock(Path realPath, FileChannel channel) {
    this.realPath = realPath;
    this.channel = channel;
  }

  static LocalLock take(Path file) {
    Path directory = Objects.requireNonNull(file.toAbsolutePath().getParent());
    try {
      Path realPath = directory.toRealPath().resolve(file.getFileName());
      if (!HELD.add(realPath)) {
        throw new LockedException(directory.toString(), "this process");
      }
      try {
        return new LocalLock(realPath, lockedChannel(realPath, directory));
      } catch (IOException | RuntimeException e) {
        HELD.remove(realPath);
        throw e;
      }
    } catch (IOException e) {
      throw Failures.of("lock", file, e);
    }
  }

  private static FileChannel lockedChannel(Path file, Path directory) throws IOException {
    FileChannel channel =
        FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    try {
      if (channel.tryLock() != null) {
        return channel;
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

  @Override
  public synchronized void close() {
    if (!channel.isOpen()) {
      return;
    }
    try {
      channel.close();
    } catch (IOException e) {
      throw Failures.of("unlock", realPath, e);
    } finally {
      HELD.remove(realPath);
    }
  }
}
