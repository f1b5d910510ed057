package dev.whorl.device.testing;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A disk that can show, at any moment and without stopping, what a power loss would leave.
 *
 * <p>Its files are real ones under a root directory, which are never really synced. Beside them it
 * keeps, on the heap, what is sure to be durable. The rest may be lost, torn and reordered: writes
 * by sector, stores to a mapping by cache line, and sizes and directory entries each on their own.
 * A sector that was written twice may show either write; a cache line shows its durable bytes or
 * its newest.
 *
 * <pre>{@code
 * CrashingDisk disk = new CrashingDisk(root);
 * disk.beforeEach(event -> checkRecovery(disk.powerLoss(newDirectory(), random, Luck.MIXED)));
 * runWorkload(disk, root);
 * }</pre>
 *
 * Whatever lies under the root at the start is durable. From then on it must change only through
 * this disk.
 */
public final class CrashingDisk implements Disk {
  private final Disk real = Disk.local();
  private final Path root;

  /** By path from the root. */
  private final Map<Path, Entries> directories = new TreeMap<>();

  /** An open file takes space, and may change, even when it has no name any more. */
  private final Set<CrashingFile> openFiles = ConcurrentHashMap.newKeySet();

  private Consumer<DiskEvent> hook = _ -> {};
  private @Nullable Predicate<CallSite> ignored;
  private volatile long capacityBytes = Long.MAX_VALUE;
  private boolean dax;

  /** Takes over a directory, which is created if it is missing. */
  public CrashingDisk(Path root) {
    this.root = root.toAbsolutePath().normalize();
    try (Stream<Path> tree = Files.walk(Files.createDirectories(this.root))) {
      tree.forEach(
          path -> {
            if (Files.isDirectory(path)) {
              directories.put(this.root.relativize(path), new Entries());
            } else {
              entriesAround(path).adopt(name(path), new Inode(path));
            }
          });
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Path root() {
    return root;
  }

  /**
   * Sets what runs before every change and sync. Other threads' changes wait for it, and what it
   * throws fails the call.
   */
  public synchronized void beforeEach(Consumer<DiskEvent> hook) {
    this.hook = hook;
  }

  /** Makes later mappings claim DAX, and persist by cache line and not by page. */
  public synchronized void pretendDax() {
    dax = true;
  }

  /**
   * Undoes {@link #pretendDax} and {@link #ignoreSyncs}, which only slow a disk that will not lose
   * power again.
   */
  public synchronized void stopPretending() {
    dax = false;
    ignored = null;
  }

  /**
   * Makes a write that would take the files past this size stop there, with a {@link
   * DiskFullException}.
   */
  public synchronized void limitSpace(long bytes) {
    capacityBytes = bytes;
  }

  /**
   * Makes the syncs and persists of some call sites do nothing, as if they had been taken out of
   * the code.
   */
  public synchronized void ignoreSyncs(@Nullable Predicate<CallSite> sites) {
    ignored = sites;
  }

  /** The space that the files take. A deleted file takes its share until it is closed. */
  public synchronized long usedBytes() {
    return Stream.concat(
            directories.values().stream().flatMap(Entries::files),
            openFiles.stream().map(CrashingFile::inode))
        .distinct()
        .mapToLong(Inode::usedBytes)
        .sum();
  }

  /** What {@link #limitSpace} leaves, in any directory. */
  @Override
  public long freeBytes(Path directory) {
    long capacity = capacityBytes;
    return capacity == Long.MAX_VALUE ? capacity : Math.max(0, capacity - usedBytes());
  }

  /**
   * Writes what a power loss now could leave into an empty or missing directory, and returns a disk
   * of the same kind on that.
   */
  public CrashingDisk powerLoss(Path into, RandomGenerator random, Luck luck) {
    return powerLoss(into, random, _ -> luck);
  }

  /** The same where directories lie on several devices, each with the luck that its path gives. */
  public synchronized CrashingDisk powerLoss(
      Path into, RandomGenerator random, Function<Path, Luck> luckOf) {
    try {
      for (Map.Entry<Path, Entries> directory : directories.entrySet()) {
        Luck luck = luckOf.apply(root.resolve(directory.getKey()));
        Path target = Files.createDirectories(into.resolve(directory.getKey()));
        for (Map.Entry<String, Inode> file :
            directory.getValue().afterPowerLoss(random, luck).entrySet()) {
          Files.write(
              target.resolve(file.getKey()),
              file.getValue().afterPowerLoss(random, luck),
              StandardOpenOption.CREATE_NEW);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return sameKind(new CrashingDisk(into));
  }

  /**
   * Like {@link #powerLoss}, for the death of the process: everything is there, and what was not
   * durable still is not.
   */
  public synchronized CrashingDisk kill(Path into) {
    CrashingDisk next = new CrashingDisk(into);
    Map<Inode, Inode> copies = new HashMap<>();
    try {
      for (Map.Entry<Path, Entries> directory : directories.entrySet()) {
        directory
            .getValue()
            .copyFilesTo(Files.createDirectories(into.resolve(directory.getKey())), copies);
      }
      for (CrashingFile file : openFiles) {
        if (!copies.containsKey(file.inode())) {
          Path unnamed = Files.createTempFile(into, "unnamed", "");
          copies.put(file.inode(), file.inode().copyTo(unnamed));
          Files.delete(unnamed);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    directories.forEach((path, entries) -> next.directories.put(path, entries.over(copies)));
    return sameKind(next);
  }

  /** Ends this disk, and deletes its root with all that is in it. */
  public synchronized void discard() {
    directories.values().forEach(Entries::closeFiles);
    directories.clear();
    try (Stream<Path> tree = Files.walk(root)) {
      tree.sorted(Comparator.reverseOrder()).forEach(real::delete);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private CrashingDisk sameKind(CrashingDisk next) {
    next.dax = dax;
    next.ignored = ignored;
    return next;
  }

  @Override
  public DiskFile open(Path path, Access access) {
    return open(path, access, false);
  }

  /** Goes through the page cache, but demands the alignment of direct I/O. */
  @Override
  public DiskFile openDirect(Path path, Access access) {
    return open(path, access, true);
  }

  private synchronized DiskFile open(Path path, Access access, boolean direct) {
    if (access == Access.CREATE) {
      announce(DiskEvent.Kind.CREATE, path, 0);
    }
    DiskFile file = real.open(path, access);
    Inode inode = inode(path);
    if (access == Access.CREATE) {
      inode.truncated(0);
    }
    CrashingFile opened = new CrashingFile(this, file, inode, direct);
    openFiles.add(opened);
    return opened;
  }

  void closed(CrashingFile file) {
    openFiles.remove(file);
  }

  @Override
  public boolean exists(Path path) {
    return real.exists(path);
  }

  @Override
  public List<String> list(Path directory) {
    return real.list(directory);
  }

  @Override
  public synchronized void createDirectories(Path directory) {
    Path inside = inside(directory);
    try {
      Files.createDirectories(directory);
    } catch (IOException e) {
      throw Failures.of("create the directory", directory, e);
    }
    for (Path path = inside; path != null; path = path.getParent()) {
      directories.putIfAbsent(path, new Entries());
    }
  }

  @Override
  public synchronized void rename(Path from, Path to) {
    announce(DiskEvent.Kind.RENAME, to, 0);
    real.rename(from, to);
    Entries source = entriesAround(from);
    Entries target = entriesAround(to);
    Inode inode = Objects.requireNonNull(source.get(name(from)), "only files can be renamed");
    if (source.equals(target)) {
      source.change(inode, name(from), name(to));
    } else {
      source.change(inode, name(from), null);
      target.change(inode, null, name(to));
    }
  }

  @Override
  public synchronized void delete(Path path) {
    announce(DiskEvent.Kind.DELETE, path, 0);
    if (!real.exists(path)) {
      return;
    }
    real.delete(path);
    if (directories.remove(inside(path)) == null) {
      entriesAround(path).change(entriesAround(path).get(name(path)), name(path), null);
    }
  }

  @Override
  public synchronized void syncDirectory(Path directory) {
    if (honours(DiskEvent.Kind.SYNC_DIRECTORY, directory, 0)) {
      entriesIn(directory).sync();
    }
  }

  @Override
  public synchronized Lock lock(Path file) {
    Lock lock = real.lock(file);
    inode(file);
    return lock;
  }

  void announce(DiskEvent.Kind kind, Path path, long bytes) {
    hook.accept(new DiskEvent(kind, path, bytes));
  }

  /** Announces a sync, and tells whether to carry it out. */
  boolean honours(DiskEvent.Kind kind, Path path, long bytes) {
    announce(kind, path, bytes);
    return ignored == null || !ignored.test(CallSite.current());
  }

  boolean isDax() {
    return dax;
  }

  /** The inode of a real file, which has just been created if it is not known. */
  private Inode inode(Path path) {
    Entries entries = entriesAround(path);
    Inode inode = entries.get(name(path));
    if (inode == null) {
      inode = new Inode(path);
      entries.change(inode, null, name(path));
    }
    return inode;
  }

  private Entries entriesAround(Path file) {
    return entriesIn(file.toAbsolutePath().getParent());
  }

  private Entries entriesIn(Path directory) {
    return Objects.requireNonNull(
        directories.get(inside(directory)), () -> directory + " was not made through this disk");
  }

  private Path inside(Path path) {
    Path absolute = path.toAbsolutePath().normalize();
    if (!absolute.startsWith(root)) {
      throw new IllegalArgumentException(path + " is not under " + root);
    }
    return root.relativize(absolute);
  }

  private static String name(Path path) {
    return path.getFileName().toString();
  }
}
