package dev.whorl.device.io;

import dev.whorl.device.DamagedException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import jdk.nio.mapmode.ExtendedMapMode;
import org.jspecify.annotations.Nullable;

/**
 * A file on one {@link FileChannel}, which no interrupt closes. It never goes back to its path, so
 * it follows its inode through renaming and deletion, and no call is repeated.
 *
 * <p>While a virtual thread waits in a sync or in direct I/O, the channel has the scheduler add a
 * carrier. It does not for reads through the page cache.
 */
final class LocalFile implements DiskFile {
  /**
   * A call on the channel. Its arguments are passed in so that no lambda captures, and none
   * allocates.
   */
  private interface Call<A> {
    long on(FileChannel channel, A argument, long position) throws IOException;
  }

  private static final OpenOption DIRECT = directOption();

  /** Writing a cache line back can crash a JVM that runs without its optimizing compiler. */
  private static final boolean WRITES_LINES_BACK =
      !System.getProperty("java.vm.info", "").matches(".*(emulated-client|interpreted mode).*");

  private final Path path;
  private final FileChannel channel;

  /**
   * The same file through the page cache, unless it is direct and not open for {@link
   * Disk.Access#UPDATE}.
   */
  private final @Nullable FileChannel cached;

  private final AtomicReference<@Nullable ByteBuffer> spareByte = new AtomicReference<>();
  private final boolean direct;
  private final boolean writable;
  private final @Nullable RingReads ringReads;

  private LocalFile(
      Path path,
      FileChannel channel,
      @Nullable FileChannel cached,
      boolean direct,
      Disk.Access access) {
    this.writable = access != Disk.Access.READ;
    this.cached = cached;
    this.path = path;
    this.channel = channel;
    this.direct = direct;
    this.ringReads = direct && RingPool.ENABLED ? new RingReads(channel) : null;
  }

  /**
   * Found by name, because naming it in source draws a compiler warning that cannot be suppressed.
   */
  private static OpenOption directOption() {
    try {
      return (OpenOption)
          Class.forName("com.sun.nio.file.ExtendedOpenOption").getField("DIRECT").get(null);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this Java runtime lacks the module jdk.unsupported", e);
    }
  }

  static LocalFile open(Path path, Disk.Access access, boolean direct) {
    return open(path, path, access, direct);
  }

  /** Opens {@code target}, and calls it {@code path}. */
  static LocalFile open(Path target, Path path, Disk.Access access, boolean direct) {
    Set<OpenOption> options = new HashSet<>(Set.of(StandardOpenOption.READ));
    if (access != Disk.Access.READ) {
      options.add(StandardOpenOption.WRITE);
    }
    Set<OpenOption> first = new HashSet<>(options);
    if (access == Disk.Access.CREATE) {
      first.add(StandardOpenOption.CREATE);
      first.add(StandardOpenOption.TRUNCATE_EXISTING);
    }
    try {
      FileChannel buffered = UninterruptibleChannels.open(target, first);
      if (access == Disk.Access.CREATE) {
        Ownership.handOver(target);
      }
      FileChannel unbuffered = direct ? tryDirect(target, options) : null;
      if (unbuffered == null) {
        return new LocalFile(path, buffered, buffered, false, access);
      }
      if (access == Disk.Access.UPDATE) {
        return new LocalFile(path, unbuffered, buffered, true, access);
      }
      buffered.close();
      return new LocalFile(path, unbuffered, null, true, access);
    } catch (IOException e) {
      throw Failures.of("open", path, e);
    }
  }

  private static @Nullable FileChannel tryDirect(Path path, Set<OpenOption> options) {
    try {
      // The JDK demands alignment to the file system's block size, which may exceed our page.
      if (PAGE_BYTES % Files.getFileStore(path).getBlockSize() != 0) {
        return null;
      }
      options.add(DIRECT);
      return UninterruptibleChannels.open(path, options);
    } catch (IOException | UnsupportedOperationException _) {
      return null;
    }
  }

  @Override
  public Path path() {
    return path;
  }

  @Override
  public boolean isDirect() {
    return direct;
  }

  @Override
  public long size() {
    return call("measure", (open, _, _) -> open.size(), path, 0);
  }

  /**
   * Reads the last of those bytes. Asking for the size would make Linux stamp the next write with a
   * fresh time, and the sync after that would have to write the inode too.
   */
  @Override
  public boolean reaches(long bytes) {
    if (cached == null || bytes == 0) {
      return size() >= bytes;
    }
    ByteBuffer last =
        Objects.requireNonNullElseGet(
            spareByte.getAndSet(null), () -> ByteBuffer.allocateDirect(1));
    try {
      return cached.read(last.clear(), bytes - 1) > 0;
    } catch (IOException _) {
      // The byte may lie in a bad sector, which says nothing of the size.
      return size() >= bytes;
    } finally {
      spareByte.set(last);
    }
  }

  @Override
  public void read(ByteBuffer into, long position) {
    long origin = position - into.position();
    while (into.hasRemaining()) {
      long count =
          call(
              "read",
              (open, buffer, at) -> open.read(buffer, at + buffer.position()),
              into,
              origin);
      if (count < 0 || (count % PAGE_BYTES != 0 && into.hasRemaining() && isDirect())) {
        throw new DamagedException(
            path.toString(), "it ends before byte " + (origin + into.limit()));
      }
    }
  }

  @Override
  public void read(ReadBatch batch, int inFlight) {
    int left = batch.size();
    // A virtual thread would hold its carrier while it waits in a native call.
    if (ringReads != null && left > 1 && inFlight > 1 && !Thread.currentThread().isVirtual()) {
      left = ringReads.run(batch, inFlight);
    }
    if (left > 0) {
      ParallelReads.run(this, batch, Math.min(inFlight, left));
    }
  }

  @Override
  public void write(ByteBuffer from, long position) {
    long origin = position - from.position();
    while (from.hasRemaining()) {
      call("write", (open, buffer, at) -> open.write(buffer, at + buffer.position()), from, origin);
    }
  }

  @Override
  public void truncate(long size) {
    call(
        "truncate",
        (open, _, at) -> {
          open.truncate(at);
          return 0;
        },
        path,
        size);
  }

  @Override
  public void sync() {
    call(
        "sync",
        (open, _, _) -> {
          open.force(false);
          return 0;
        },
        path,
        0);
  }

  @Override
  public Mapping map(long position, long length) {
    Arena arena = Arena.ofShared();
    Mapping[] result = new Mapping[1];
    try {
      call(
          "map",
          (open, out, at) -> {
            out[0] = map(open, at, length, arena);
            return 0;
          },
          result,
          position);
    } catch (RuntimeException e) {
      arena.close();
      throw e;
    }
    return result[0];
  }

  private Mapping map(FileChannel open, long position, long wanted, Arena arena)
      throws IOException {
    long length = writable ? wanted : Math.clamp(open.size() - position, 0, wanted);
    if (WRITES_LINES_BACK) {
      try {
        FileChannel.MapMode mode =
            writable ? ExtendedMapMode.READ_WRITE_SYNC : ExtendedMapMode.READ_ONLY_SYNC;
        return new LocalMapping(path, arena, open.map(mode, position, length, arena), true);
      } catch (IOException | UnsupportedOperationException _) {
        // Only DAX grants MAP_SYNC.
      }
    }
    FileChannel.MapMode mode =
        writable ? FileChannel.MapMode.READ_WRITE : FileChannel.MapMode.READ_ONLY;
    return new LocalMapping(path, arena, open.map(mode, position, length, arena), false);
  }

  private <A> long call(String verb, Call<A> call, A argument, long position) {
    try {
      long result = call.on(channel, argument, position);
      // A call that close() cut short looks like the end of the file, or like a finished sync.
      if (channel.isOpen()) {
        return result;
      }
    } catch (IOException e) {
      if (channel.isOpen()) {
        throw Failures.of(verb, path, e);
      }
    }
    throw new IllegalStateException(path + " is closed");
  }

  @Override
  public void close() {
    if (ringReads != null) {
      ringReads.close();
    }
    try (cached) {
      channel.close();
    } catch (IOException e) {
      throw Failures.of("close", path, e);
    }
  }
}
