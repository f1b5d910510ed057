package dev.whorl.flashcache.flash;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.flashcache.policy.Policy;
import dev.whorl.flashcache.policy.SavedPolicy;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.function.Predicate;
import java.util.zip.CRC32C;

/**
 * The Metadata Cache between runs: a note from the cache's owner, and the policy's state. It is
 * called {@code state} when the cache is closed. Opening renames it to {@code state.used}, because
 * blocks may then be replaced under it. It is withdrawn before the first write of a client, which
 * could make it stale.
 *
 * <pre>
 * | frame header | note's length: 4 | note | policy | CRC32C of all before: 4 |
 * </pre>
 */
final class StateFile {
  static final String FRESH = "state";
  static final String USED = "state.used";

  private static final Frame FRAME = new Frame("CSTA", 1, "the state of a Whorl cache");
  private static final int BUFFER_BYTES = 64 << 10;

  private final Disk disk;
  private final Path directory;

  StateFile(Disk disk, Path directory) {
    this.disk = disk;
    this.directory = directory;
  }

  /** Moves bytes between a file and a buffer, in order, and sums them. */
  private static final class Stream {
    final DiskFile file;
    final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    final CRC32C crc = new CRC32C();
    long position;

    Stream(DiskFile file) {
      this.file = file;
    }

    ByteBuffer room(int bytes) {
      if (buffer.remaining() < bytes) {
        int length = buffer.position();
        crc.update(buffer.slice(0, length));
        file.write(buffer.flip(), position);
        position += length;
        buffer.clear();
      }
      return buffer;
    }

    ByteBuffer next(int bytes) {
      if (buffer.remaining() < bytes) {
        long left = file.size() - Frame.TRAILER_BYTES - position;
        ByteBuffer more = buffer.compact().slice();
        int length = Math.clamp(left, 0, more.limit());
        file.read(more.limit(length), position);
        crc.update(more.flip());
        position += length;
        buffer.position(buffer.position() + length).flip();
      }
      return buffer;
    }
  }

  void save(byte[] note, Policy policy) {
    withdraw();
    WholeFiles.replace(
        disk,
        directory.resolve(FRESH),
        file -> {
          Stream out = new Stream(file);
          out.buffer.put(FRAME.header()).putInt(note.length);
          for (byte each : note) {
            out.room(1).put(each);
          }
          new SavedPolicy(policy).write(out::room);
          out.room(BUFFER_BYTES).putInt((int) out.crc.getValue());
          out.room(BUFFER_BYTES);
        });
  }

  /**
   * Shows the note to {@code judge}, which says whether to fill the empty policy.
   *
   * @return whether that was done; if not, the policy may be of no further use
   */
  boolean load(Policy policy, Predicate<ByteBuffer> judge) {
    boolean fresh = disk.exists(directory.resolve(FRESH));
    Path path = directory.resolve(fresh ? FRESH : USED);
    if (!disk.exists(path)) {
      return false;
    }
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      verify(file);
      Stream in = start(file);
      int length = in.next(4).getInt();
      ByteBuffer note = ByteBuffer.allocate(Math.clamp(file.size(), 0, length));
      while (note.hasRemaining()) {
        note.put(in.next(1).get());
      }
      if (!judge.test(note.flip())) {
        return false;
      }
      new SavedPolicy(policy).read(in::next, fresh);
    } catch (DamagedException
        | ForeignFileException
        | IllegalArgumentException
        | BufferUnderflowException _) {
      return false;
    }
    if (fresh) {
      disk.rename(path, directory.resolve(USED));
      disk.syncDirectory(directory);
    }
    return true;
  }

  private static Stream start(DiskFile file) {
    Stream in = new Stream(file);
    in.buffer.limit(0);
    byte[] header = new byte[Frame.HEADER_BYTES];
    in.next(header.length).get(header);
    FRAME.checkHeader(header, file.path().toString());
    return in;
  }

  private static void verify(DiskFile file) {
    Stream in = start(file);
    while (in.next(1).hasRemaining()) {
      in.buffer.limit(0);
    }
    file.read(in.buffer.clear().limit(Frame.TRAILER_BYTES), in.position);
    if (in.buffer.getInt(0) != (int) in.crc.getValue()) {
      throw new DamagedException(file.path().toString(), "it fails its checksum");
    }
  }

  void withdraw() {
    disk.delete(directory.resolve(FRESH));
    disk.delete(directory.resolve(USED));
    disk.syncDirectory(directory);
  }
}
