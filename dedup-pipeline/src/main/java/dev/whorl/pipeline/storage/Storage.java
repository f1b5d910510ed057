package dev.whorl.pipeline.storage;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Named files that are written whole and never changed. A name is a file's own, or a folder's and a
 * file's with a slash between: {@code config}, {@code snapshots/1f3a}. Many threads may call at
 * once. Every failure is a {@link StorageException}, and none is ever taken to mean that a file is
 * absent.
 */
public interface Storage {
  /** The size of a file that is not there. */
  long ABSENT = -1;

  /**
   * Stores what remains of the buffer. The file appears whole or not at all, and is durable on
   * return.
   */
  void put(String name, ByteBuffer bytes);

  /** The length of a file, or {@link #ABSENT}. */
  long size(String name);

  /**
   * Fills what remains of the buffer from {@code position} on.
   *
   * @throws DamagedException if the file is missing, or ends first
   */
  void read(String name, long position, ByteBuffer into);

  /**
   * Reads a whole file.
   *
   * @throws DamagedException if it is missing, or longer than {@code limitBytes}
   */
  default byte[] readAll(String name, int limitBytes) {
    long size = size(name);
    if (size == ABSENT) {
      throw new DamagedException(describe(name), "it is missing");
    }
    if (size > limitBytes) {
      throw new DamagedException(
          describe(name), "it has " + size + " bytes, over the limit of " + limitBytes);
    }
    ByteBuffer bytes = ByteBuffer.allocate((int) size);
    read(name, 0, bytes);
    return bytes.array();
  }

  /**
   * The whole files in a folder, sorted and without the folder's name; none if it does not exist.
   */
  List<String> list(String folder);

  /** Deletes a file durably, if it exists. */
  void delete(String name);

  /**
   * Clears up after a writer that died: what it left half written in the folder goes, and what
   * {@link #list} shows becomes durable. Only the repository's one writer may call this.
   */
  void recover(String folder);

  /** Says that what was read of a file is bad, so that no copy of it is used again. */
  default void distrust(String name) {}

  /** The full path or address of a file, for messages. */
  String describe(String name);
}
