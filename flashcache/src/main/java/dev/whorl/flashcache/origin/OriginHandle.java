package dev.whorl.flashcache.origin;

import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/**
 * The descriptor that pins and locks an origin. Everything else reaches the origin through it, so
 * nothing goes back to a path that may since lead to another file.
 *
 * <p>The locks are those of QEMU's {@code file-posix} driver. A user of an image holds a shared
 * lock on byte 100 + P for each permission P that it needs, and on byte 200 + P for each that it
 * denies to others. It takes its own, and then looks for those that conflict. A block device is
 * also opened with {@code O_EXCL}, which excludes mounting it.
 *
 * <p>Where native access is denied there is no descriptor: no lock is taken and no hole punched.
 */
final class OriginHandle implements AutoCloseable {
  private static final int NONE = -1;
  private static final int O_RDWR_CLOEXEC = 0x80002;
  private static final int O_EXCL = 0x80;
  private static final int EAGAIN = 11;
  private static final int EACCES = 13;
  private static final int EBUSY = 16;

  /** EINVAL, ENOLCK, ENOSYS and EOPNOTSUPP: the file system has no locks, for QEMU either. */
  private static final Set<Integer> NO_LOCKS = Set.of(22, 37, 38, 95);

  private static final int NEEDS = 100;
  private static final int DENIES = 200;
  private static final int READ = 0;
  private static final int WRITE = 1;
  private static final int RESIZE = 3;
  private static final List<Integer> HELD =
      List.of(NEEDS + READ, NEEDS + WRITE, DENIES + WRITE, DENIES + RESIZE);
  private static final List<Integer> CONFLICTING =
      List.of(DENIES + READ, DENIES + WRITE, NEEDS + WRITE, NEEDS + RESIZE);

  private final Path given;
  private final Path path;
  private volatile int descriptor;

  private OriginHandle(Path given, int descriptor) {
    this.given = given;
    this.descriptor = descriptor;
    Path pinned = Path.of("/proc/self/fd", Integer.toString(descriptor));
    path = descriptor != NONE && Files.exists(pinned) ? pinned : given;
  }

  /**
   * Opens and locks an origin.
   *
   * @throws LockedException if it is in use
   */
  static OriginHandle open(Path path, boolean isDevice) {
    OriginHandle handle = new OriginHandle(path, descriptorOf(path, isDevice));
    try {
      handle.lock();
      return handle;
    } catch (RuntimeException e) {
      handle.close();
      throw e;
    }
  }

  private static int descriptorOf(Path path, boolean isDevice) {
    if (!System.getProperty("os.name", "").equals("Linux")) {
      return NONE;
    }
    int result;
    try {
      result = Libc.open(path, O_RDWR_CLOEXEC | (isDevice ? O_EXCL : 0));
    } catch (LinkageError _) {
      return NONE;
    }
    if (result == -EBUSY) {
      throw new LockedException(path.toString(), "a mount, a cache or another program");
    }
    if (result < 0) {
      throw failure("open", path, -result);
    }
    return result;
  }

  private void lock() {
    if (descriptor != NONE) {
      HELD.forEach(position -> requireFree(Libc.lockByte(descriptor, position)));
      CONFLICTING.forEach(position -> requireFree(Libc.testByte(descriptor, position)));
    }
  }

  private void requireFree(int result) {
    if (result > 0 || result == -EAGAIN || result == -EACCES) {
      throw new LockedException(given.toString(), "a cache, QEMU or another program");
    }
    if (result < 0 && !NO_LOCKS.contains(-result)) {
      throw failure("lock", given, -result);
    }
  }

  private static StorageException failure(String verb, Path path, int errno) {
    return Failures.of(verb, path, new IOException(Libc.describe(errno)));
  }

  /** Leads to the origin until this is closed. */
  Path path() {
    return path;
  }

  /** Returns whether the range now reads as zeros. */
  boolean punch(long position, long length) {
    int open = descriptor;
    return open != NONE && Libc.punchHole(open, position, length) == 0;
  }

  @Override
  public synchronized void close() {
    if (descriptor != NONE) {
      Libc.close(descriptor);
      descriptor = NONE;
    }
  }
}
