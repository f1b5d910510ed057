package org.example.blobs;

import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Numbered files in which blobs lie end to end. Each writer borrows a segment for itself, so
 * writers never wait for each other. Once a segment is sealed, it never changes.
 */
final class Segments {
  /** A segment is sealed when it passes this size. A blob is never split. */
  static final long FULL_BYTES = 64 << 20;

  private final Path directory;
  private final AtomicLong lastNumber;
  private final Set<Long> unsealed = ConcurrentHashMap.newKeySet();
  private final Queue<Appender> idle = new ConcurrentLinkedQueue<>();

  Segments(Path directory) throws IOException {
    this.directory = Files.createDirectories(directory);
    lastNumber = new AtomicLong(list().stream().max(Long::compare).orElse(0L));
  }

  /** Lends a segment to the caller, until the caller closes it. */
  Appender borrow() throws IOException {
    Appender appender = idle.poll();
    return appender != null ? appender : new Appender(lastNumber.incrementAndGet());
  }

  /** Seals every segment that is not borrowed, and returns all that are sealed. */
  Set<Long> seal() throws IOException {
    for (Appender appender = idle.poll(); appender != null; appender = idle.poll()) {
      appender.seal();
    }
    // A new segment joins the set before it has a file, so the listing must come first.
    Set<Long> sealed = list();
    sealed.removeAll(unsealed);
    return sealed;
  }

  /** Copies a blob out. Once it has begun, deleting the segment does not disturb it. */
  void read(Location location, OutputStream out) throws IOException {
    try (InputStream in = Files.newInputStream(path(location.segment()))) {
      in.skipNBytes(location.offset());
      byte[] buffer = new byte[Math.clamp(location.length(), 1, 1 << 16)];
      for (long left = location.length(); left > 0; ) {
        int count = in.read(buffer, 0, (int) Math.min(left, buffer.length));
        if (count < 0) {
          throw new EOFException(path(location.segment()) + " ends inside a blob");
        }
        out.write(buffer, 0, count);
        left -= count;
      }
    }
  }

  void copyTo(Path target) throws IOException {
    Files.createDirectory(target);
    for (long segment : list()) {
      sync(Files.copy(path(segment), target.resolve(Long.toString(segment))));
    }
    sync(target);
  }

  Path path(long segment) {
    return directory.resolve(Long.toString(segment));
  }

  private Set<Long> list() throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files
          .map(file -> file.getFileName().toString())
          .filter(name -> name.matches("[1-9][0-9]{0,17}"))
          .map(Long::valueOf)
          .collect(Collectors.toCollection(HashSet::new));
    }
  }

  /** Makes a file, or the names in a directory, survive a power loss. */
  static void sync(Path path) throws IOException {
    try (FileChannel channel = FileChannel.open(path)) {
      channel.force(true);
    }
  }

  /** Writes the bytes of one blob. */
  interface Source {
    void writeTo(OutputStream out) throws IOException;
  }

  /** A borrowed segment. */
  final class Appender implements Closeable {
    private final long number;
    private final FileChannel channel;

    private Appender(long number) throws IOException {
      this.number = number;
      unsealed.add(number);
      Files.createFile(path(number));
      Segments.sync(directory);
      channel = FileChannel.open(path(number), WRITE);
    }

    Location append(Source source) throws IOException {
      long offset = channel.position();
      source.writeTo(Channels.newOutputStream(channel));
      return new Location(number, offset, channel.position() - offset);
    }

    /** Takes back the last blob, which the index must not name. */
    void undo(Location last) throws IOException {
      channel.truncate(last.offset());
    }

    void sync() throws IOException {
      channel.force(false);
    }

    private void seal() throws IOException {
      unsealed.remove(number);
      channel.close();
    }

    /** Gives the segment back. An interrupt may have closed its channel. */
    @Override
    public void close() throws IOException {
      if (channel.isOpen() && channel.position() < FULL_BYTES) {
        idle.add(this);
      } else {
        seal();
      }
    }
  }
}
