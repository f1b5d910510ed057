package dev.whorl.device.io;

import dev.whorl.device.LockedException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A locked folder that stays the same folder when its path is renamed, replaced or mounted over. It
 * is held open, and reached through {@code /proc/self/fd}. Without {@code /proc}, and on a
 * simulated disk, it is reached by its path.
 *
 * <p>Beside the lock file, a {@link LockGuard} locks the folder's own inode. So deleting the lock
 * file lets no second process in.
 */
public final class PinnedFolder implements Disk.Lock {
  /** The collector would close a forgotten channel, and its number could go to another folder. */
  private static final Set<FileChannel> OPEN = ConcurrentHashMap.newKeySet();

  private final Disk disk;
  private final Path directory;
  private final @Nullable FileChannel channel;
  private final @Nullable Path pinned;
  private final List<LockGuard> guards = new ArrayList<>();
  private Disk.Lock lock = () -> {};
  private volatile boolean closed;

  private PinnedFolder(Disk disk, Path directory, @Nullable FileChannel channel) {
    this.disk = disk;
    this.directory = directory;
    this.channel = channel;
    pinned = channel == null ? null : pathOf(channel);
  }

  /**
   * Pins a folder, and takes the lock that its file {@code lockName} stands for.
   *
   * @throws LockedException if it is held
   */
  public static PinnedFolder lock(Disk disk, Path directory, String lockName) {
    PinnedFolder folder =
        new PinnedFolder(disk, directory, disk.equals(Disk.local()) ? open(directory) : null);
    try {
      folder.lock = disk.lock(directory.resolve(lockName));
      folder.guard(directory);
      return folder;
    } catch (RuntimeException e) {
      folder.close();
      throw e;
    }
  }

  private static FileChannel open(Path directory) {
    try {
      FileChannel channel =
          UninterruptibleChannels.open(directory, Set.of(StandardOpenOption.READ));
      OPEN.add(channel);
      return channel;
    } catch (IOException e) {
      throw Failures.of("open", directory, e);
    }
  }

  private static @Nullable Path pathOf(FileChannel channel) {
    int number = DescriptorNumbers.of(channel);
    Path path = Path.of("/proc/self/fd", Integer.toString(number));
    return number != DescriptorNumbers.UNKNOWN && Files.isDirectory(path) ? path : null;
  }

  /**
   * Also locks the inode of a file in the folder, under whatever name another process finds it. The
   * caller keeps that file open.
   *
   * @throws LockedException if it is held
   */
  public synchronized void guard(Path file) {
    if (channel != null) {
      LockGuard guard = LockGuard.tryTake(locate(file));
      if (guard == null) {
        throw new LockedException(file.toString(), "another process");
      }
      guards.add(guard);
    }
  }

  /** The disk on which the folder's path, as it was given, still leads to this folder. */
  public Disk disk() {
    return pinned == null ? disk : new RedirectedDisk(this::locate);
  }

  /**
   * What to tell the kernel for a path that begins with the folder's. The result is good until this
   * is closed. Any other path is returned as it is.
   */
  public Path locate(Path path) {
    if (closed) {
      throw new IllegalStateException(directory + " is closed");
    }
    Path base = directory.toAbsolutePath();
    Path whole = path.toAbsolutePath();
    if (pinned == null || !whole.startsWith(base)) {
      return path;
    }
    return whole.equals(base)
        ? pinned
        : pinned.resolve(whole.subpath(base.getNameCount(), whole.getNameCount()));
  }

  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    try (channel;
        Disk.Lock _ = lock) {
      for (LockGuard guard : guards) {
        guard.release();
      }
    } catch (IOException e) {
      throw Failures.of("unlock", directory, e);
    } finally {
      if (channel != null) {
        OPEN.remove(channel);
      }
    }
  }
}
