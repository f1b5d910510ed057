package dev.whorl.pipeline.export;

import dev.whorl.device.io.Failures;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.restore.LinkKeys;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/**
 * The name under which each file with several names went into an archive. It is a hash table of
 * which only the heads of the chains are in memory. The records lie in a temporary file that has no
 * name.
 *
 * <pre>
 *  | key: 16 bytes | end of the chain's previous record, or 0: 8 | length of the path: 4 |, after the path
 * </pre>
 */
final class FirstNames implements AutoCloseable {
  private static final int CHAINS = 1 << 20;
  private static final int TAIL_BYTES = LinkKeys.BYTES + Long.BYTES + Integer.BYTES;

  private final Path folder = Path.of(System.getProperty("java.io.tmpdir"));
  private long[] heads = {};
  private @Nullable FileChannel file;
  private long end;

  /** The path that was first given with this key, or null if this is the first. */
  byte @Nullable [] putIfAbsent(byte[] key, byte[] path) {
    try {
      FileChannel records = open();
      int chain = ByteBuffer.wrap(key).getInt() & (CHAINS - 1);
      for (long at = heads[chain]; at != 0; ) {
        ByteBuffer tail = ByteBuffer.wrap(read(records, at - TAIL_BYTES, TAIL_BYTES));
        if (tail.slice(0, key.length).equals(ByteBuffer.wrap(key))) {
          int length = tail.getInt(key.length + Long.BYTES);
          return read(records, at - TAIL_BYTES - length, length);
        }
        at = tail.getLong(key.length);
      }
      ByteBuffer record =
          ByteBuffer.allocate(path.length + TAIL_BYTES)
              .put(path)
              .put(key)
              .putLong(heads[chain])
              .putInt(path.length)
              .flip();
      while (record.hasRemaining()) {
        end += records.write(record, end);
      }
      heads[chain] = end;
      return null;
    } catch (IOException e) {
      Reporter.checkInterrupt();
      throw Failures.of("keep a list of hard links in", folder, e);
    }
  }

  @Override
  public void close() {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException _) {
      // Nothing in it is needed any more.
    }
  }

  private FileChannel open() throws IOException {
    if (file == null) {
      heads = new long[CHAINS];
      file =
          FileChannel.open(
              Files.createTempFile(folder, "whorl-links-", ""),
              StandardOpenOption.READ,
              StandardOpenOption.WRITE,
              StandardOpenOption.DELETE_ON_CLOSE);
    }
    return file;
  }

  private static byte[] read(FileChannel records, long position, int length) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(length);
    while (bytes.hasRemaining()) {
      if (records.read(bytes, position + bytes.position()) < 0) {
        throw new EOFException("it is cut short");
      }
    }
    return bytes.array();
  }
}
