package dev.whorl.device.io;

import dev.whorl.device.DamagedException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.Set;
import jdk.nio.mapmode.ExtendedMapMode;

/**
 * A file on a {@link FileChannel}. An interrupt closes such a channel for every thread, so a call
 * that finds it closed opens the file again and repeats itself, which is safe because every call is
 * positional. The caller's interrupt flag is put back afterwards.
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
  private final Set<OpenOption> options;
  private volatile FileChannel channel;
  private boolean closed;

  private LocalFile(Path path, Set<OpenOption> options, FileChannel channel) {
    this.path = path;
    this.options = options;
    this.channel = channel;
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
      LocalFile file = new LocalFile(path, options, FileChannel.open(path, first));
      if (direct) {
        file.tryDirect();
      }
      return file;
    } catch (IOException e) {
      throw Failures.of("open", path, e);
    }
  }

  private void tryDirect() throws IOException {
    FileChannel buffered = channel;
    try {
      // The JDK demands alignment to the file system's block size, which may exceed our page.
      if (PAGE_BYTES % Files.getFileStore(path).getBlockSize() != 0) {
        return;
      }
      options.add(DIRECT);
      channel = FileChannel.open(path, options);
    } catch (IOException | UnsupportedOperationException _) {
      options.remove(DIRECT);
      return;
    }
    buffered.close();
  }

  @Override
  public Path path() {
    return path;
  }

  @Override
  public boolean isDirect() {
    return options.contains(DIRECT);
  }

  @Override
  public long size() {
    return call("measure", (open, _, _) -> open.size(), path, 0);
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
  public void write(ByteBuffer from, long position) {
    long origin = position - from.position();
    while (from.hasRemaining()) {
      call("write", (open, buffer, at) -> open.write(buffer, at + buffer.position()), from, origin);
    }
  }

  @Override
  public void truncate(long size) {
    call("truncate", (open, _, at) -> open.truncate(at).size(), path, size);
  }

  /**
   * Syncs on a channel that no interrupt closes: a repeated sync could miss the first one's error.
   */
  @Override
  public void sync() {
    try (AsynchronousFileChannel steady =
        AsynchronousFileChannel.open(path, StandardOpenOption.READ)) {
      steady.force(false);
    } catch (IOException e) {
      throw Failures.of("sync", path, e);
    }
  }

  @Override
  public Mapping map(long position, long length) {
    Mapping[] result = new Mapping[1];
    call(
        "map",
        (open, out, at) -> {
          out[0] = map(open, at, length);
          return 0;
        },
        result,
        position);
    return result[0];
  }

  private Mapping map(FileChannel open, long position, long length) throws IOException {
    Arena arena = Arena.ofShared();
    try {
      if (WRITES_LINES_BACK) {
        try {
          return new LocalMapping(
              path,
              arena,
              open.map(ExtendedMapMode.READ_WRITE_SYNC, position, length, arena),
              true);
        } catch (IOException | UnsupportedOperationException _) {
          // Only DAX grants MAP_SYNC.
        }
      }
      return new LocalMapping(
          path, arena, open.map(FileChannel.MapMode.READ_WRITE, position, length, arena), false);
    } catch (IOException e) {
      arena.close();
      throw e;
    }
  }

  private <A> long call(String verb, Call<A> call, A argument, long position) {
    boolean interrupted = false;
    try {
      while (true) {
        interrupted |= Thread.interrupted();
        FileChannel used = channel;
        try {
          return call.on(used, argument, position);
        } catch (ClosedChannelException _) {
          reopen();
        }
      }
    } catch (IOException e) {
      throw Failures.of(verb, path, e);
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private synchronized void reopen() throws IOException {
    if (closed) {
      throw new IllegalStateException(path + " is closed");
    }
    if (!channel.isOpen()) {
      channel = FileChannel.open(path, options);
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    try {
      channel.close();
    } catch (IOException e) {
      throw Failures.of("close", path, e);
    }
  }
}
