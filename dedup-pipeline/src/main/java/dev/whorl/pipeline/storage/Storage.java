package dev.whorl.pipeline.storage;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.parallel.Fanout;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Named files that are written whole and never changed. A name is a file's own, or a folder's and a
 * file's with a slash between: {@code config}, {@code snapshots/1f3a}. Many threads and many hosts
 * may call at once, and every call sees all that returned before it began. Every failure is a
 * {@link StorageException}, and none is ever taken to mean that a file is absent.
 */
public interface Storage extends AutoCloseable {
  /** The size of a file that is not there. */
  long ABSENT = -1;

  /**
   * Stores what remains of the buffer, which it leaves as it is. The file appears whole or not at
   * all, and is durable on return.
   */
  void put(String name, ByteBuffer bytes);

  /**
   * Stores empty files, which a full disk has room for as a rule. A failure may leave any of them.
   */
  default void touch(List<String> names) {
    Fanout.run(requestsInFlight(), names, name -> put(name, ByteBuffer.allocate(0)));
  }

  /** The length of a file, or {@link #ABSENT}. */
  long size(String name);

  /**
   * Fills what remains of the buffer from {@code position} on.
   *
   * @throws DamagedException if the file is missing, or ends first
   */
  void read(String name, long position, ByteBuffer into);

  /**
   * Reads the start of a file, until that or the buffer ends.
   *
   * @throws DamagedException if it is missing
   */
  default void readFront(String name, ByteBuffer into) {
    ByteBuffer part = into.slice(into.position(), (int) Math.min(into.remaining(), sizeOf(name)));
    read(name, 0, part);
    into.position(into.position() + part.limit());
  }

  /**
   * Reads a whole file.
   *
   * @throws DamagedException if it is missing, or longer than {@code limitBytes}
   */
  default byte[] readAll(String name, int limitBytes) {
    ByteBuffer bytes = ByteBuffer.allocate(within(name, sizeOf(name), limitBytes));
    read(name, 0, bytes);
    return bytes.array();
  }

  /** The length of a file that must exist. */
  default long sizeOf(String name) {
    long size = size(name);
    if (size == ABSENT) {
      throw missing(name);
    }
    return size;
  }

  default DamagedException missing(String name) {
    return new DamagedException(describe(name), "it is missing");
  }

  /** Returns a file's length if that is within a limit, and else throws. */
  default int within(String name, long size, int limitBytes) {
    if (size > limitBytes) {
      throw new DamagedException(
          describe(name), "it has " + size + " bytes, over the limit of " + limitBytes);
    }
    return (int) size;
  }

  /**
   * The whole files in a folder, sorted and without the folder's name; none if it does not exist.
   * One that comes or goes meanwhile may or may not be among them. The folder "" also shows
   * folders.
   */
  List<String> list(String folder);

  /** The same, each with the time at which it was stored, by the storage's clock. */
  Map<String, Instant> times(String folder);

  /** Deletes files durably, in any order, as far as they exist. A failure may leave any of them. */
  void delete(List<String> names);

  default void delete(String name) {
    delete(List.of(name));
  }

  /** Makes what a folder has shown so far durable, though its writer may have died. */
  default void sync(String folder) {}

  /** The names of what is half written in a folder, by writers that are at work or have died. */
  default List<String> unfinished(String folder) {
    return List.of();
  }

  /** Says that what was read of a file is bad, so that no copy of it is used again. */
  default void distrust(String name) {}

  /** Closes a new repository to other users, where that is this storage's to do. */
  default void makePrivate() {}

  /** A warning for the user if deleting files does not free their space. */
  default Optional<String> retentionWarning() {
    return Optional.empty();
  }

  /** Whether a request costs much more than the bytes that it moves, and space does not run out. */
  default boolean isRemote() {
    return false;
  }

  /**
   * Whether a listing, or the answer that a file exists, may come from a cache that lacks what
   * other hosts have done. {@link FreshListings} makes up for that.
   */
  default boolean cachesListings() {
    return false;
  }

  /** How many small requests are worth making at once. */
  default int requestsInFlight() {
    return 1;
  }

  /** The full path or address of a file, or with "" of the storage, for messages. */
  String describe(String name);

  @Override
  default void close() {}
}
