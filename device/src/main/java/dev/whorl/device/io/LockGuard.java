package dev.whorl.device.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * A second POSIX lock for a lock file, kept where no use of its directory can release it: on one
 * byte of {@code /dev/full}, chosen by a hash of the lock file's device and inode numbers.
 *
 * <p>Every Linux has that device, every user may lock it, and programs hardly ever open it. Nothing
 * is written, so a full disk does not matter and a kill leaves nothing behind. A copy of the lock
 * file has another inode, and so another byte.
 */
final class LockGuard {
  /**
   * Never closed, since that would release all guards of the process. Unlike a {@code FileChannel},
   * this kind is closed neither by an interrupt nor when its class loader is collected.
   */
  private static @Nullable AsynchronousFileChannel opened;

  private static final LockGuard NONE = new LockGuard(null);

  private final @Nullable FileLock lock;

  private LockGuard(@Nullable FileLock lock) {
    this.lock = lock;
  }

  /** A failure is not remembered, since it may be a passing lack of descriptors. */
  private static synchronized @Nullable AsynchronousFileChannel device() {
    try {
      if (opened == null) {
        opened =
            AsynchronousFileChannel.open(
                Path.of("/dev/full"), StandardOpenOption.READ, StandardOpenOption.WRITE);
      }
      return opened;
    } catch (IOException _) {
      return null;
    }
  }

  /**
   * The text of ENOSPC, with which the device answers every write; null without the device. A
   * descriptor of the caller's own could not be closed again.
   */
  static @Nullable String fullDeviceMessage() {
    AsynchronousFileChannel device = device();
    try {
      if (device != null) {
        device.write(ByteBuffer.allocate(1), 0).get();
      }
    } catch (ExecutionException e) {
      return e.getCause() instanceof IOException cause ? cause.getMessage() : null;
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
    return null;
  }

  /**
   * Guards a lock file, which the caller keeps open so that its inode number is not reused. Where
   * the device cannot be locked, the result guards nothing.
   *
   * @return null if another process has the guard
   */
  static @Nullable LockGuard tryTake(Path file) {
    AsynchronousFileChannel device = device();
    return device == null ? NONE : tryTake(file, device);
  }

  static @Nullable LockGuard tryTake(Path file, AsynchronousFileChannel device) {
    try {
      long offset = offsetOf(file);
      FileLock lock = device.tryLock(offset, 1, false);
      if (lock != null) {
        return new LockGuard(lock);
      }
      // Guards have even offsets. If the next byte is taken too, some other program has locked a
      // range of the device, which must not keep everyone out.
      try (FileLock next = device.tryLock(offset + 1, 1, true)) {
        return next == null ? NONE : null;
      }
    } catch (IOException | UnsupportedOperationException | OverlappingFileLockException _) {
      return NONE;
    }
  }

  /** Every release must compute the same offset, or they would not see each other's guards. */
  private static long offsetOf(Path file) throws IOException {
    Map<String, Object> status = Files.readAttributes(file, "unix:dev,ino");
    long device = (Long) Objects.requireNonNull(status.get("dev"));
    long inode = (Long) Objects.requireNonNull(status.get("ino"));
    return ((device * 0x9E3779B97F4A7C15L + inode) << 3) >>> 2;
  }

  void release() throws IOException {
    if (lock != null) {
      lock.release();
    }
  }
}
