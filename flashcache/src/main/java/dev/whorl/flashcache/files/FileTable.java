package dev.whorl.flashcache.files;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The numbers and lengths of the files that were read last. A number is never given out twice, so
 * the blocks of a forgotten file just age out.
 *
 * <pre>
 * | next number: 8 | for each file: number: 8, length: 8, name's length: 2, name |     big-endian
 * </pre>
 */
final class FileTable {
  record File(long number, long size) {}

  /** Few enough that the table is a small part of the metadata. */
  private static final int BLOCKS_PER_FILE = 8;

  private final int capacity;
  private final LinkedHashMap<String, File> files = new LinkedHashMap<>(16, 0.75f, true);
  private long next;

  FileTable(int blocks) {
    capacity = Math.max(64, blocks / BLOCKS_PER_FILE);
  }

  File find(String name, LongSupplier measure) {
    File known = known(name);
    if (known != null) {
      return known;
    }
    long size = measure.getAsLong();
    return size < 0 ? new File(-1, size) : add(name, size);
  }

  private synchronized @Nullable File known(String name) {
    return files.get(name);
  }

  private synchronized File add(String name, long size) {
    File file = files.computeIfAbsent(name, _ -> new File(next++, size));
    if (files.size() > capacity) {
      files.pollFirstEntry();
    }
    return file;
  }

  synchronized void remove(String name) {
    files.remove(name);
  }

  synchronized boolean load(ByteBuffer note) {
    next = note.getLong();
    while (note.hasRemaining()) {
      File file = new File(note.getLong(), note.getLong());
      byte[] name = new byte[note.getChar()];
      note.get(name);
      files.put(new String(name, StandardCharsets.UTF_8), file);
    }
    return true;
  }

  synchronized byte[] save() {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.writeBytes(ByteBuffer.allocate(8).putLong(next).array());
    files.forEach(
        (text, file) -> {
          byte[] name = text.getBytes(StandardCharsets.UTF_8);
          ByteBuffer record = ByteBuffer.allocate(18 + name.length);
          record.putLong(file.number).putLong(file.size).putChar((char) name.length);
          out.writeBytes(record.put(name).array());
        });
    return out.toByteArray();
  }
}
