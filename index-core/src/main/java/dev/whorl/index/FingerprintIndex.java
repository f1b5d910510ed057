package dev.whorl.index;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.engine.Engine;
import java.nio.file.Path;
import java.util.List;

/**
 * An exact, persistent map from a fingerprint of fixed length to a non-negative {@code long}.
 *
 * <p><b>Payloads.</b> An index created with {@link IndexOptions#withPayloadBytes} keeps so many
 * more bytes with each value. A change that gives no payload keeps the entry's own, and a new entry
 * then has zeros.
 *
 * <p><b>Threads.</b> Any number of threads may share an index, and each call on one key is atomic.
 * Lookups take no lock, and no call waits for another's read or sync unless its own durability
 * depends on that. An interrupt neither stops a call nor harms the index; the flag stays set. One
 * writer at a time may have a directory open, and any number of {@linkplain
 * IndexOptions#withReadOnly readers}.
 *
 * <p><b>Durability.</b> After a crash the index holds its changes up to some point at or after the
 * last {@link #sync}, and none past that point.
 *
 * <p><b>Failures.</b> A device failure is a {@link StorageException} that names the path. After a
 * {@link DiskFullException} the change was not made, and the index goes on once there is room. Only
 * a {@link #sync} that the device itself has failed makes later ones fail too, until the index is
 * reopened. A failure of work in the background is thrown once, by the next call that changes,
 * syncs, checks or closes the index. Any call but {@link #close} on a closed index throws {@link
 * IllegalStateException}.
 *
 * <p>Whorl implements this interface, and may add methods to it.
 */
public interface FingerprintIndex extends AutoCloseable {
  /** Stands for the value of a fingerprint that is not in the index. */
  long ABSENT = -1;

  /** Receives the entries of an index. */
  @FunctionalInterface
  interface EntryVisitor {
    /** Takes one entry. The array is reused for the next one. */
    void visit(byte[] fingerprint, long value);
  }

  /** Receives the entries of an index with their payloads. */
  @FunctionalInterface
  interface PayloadVisitor {
    /** Takes one entry. The arrays are reused for the next one. */
    void visit(byte[] fingerprint, long value, byte[] payload);
  }

  /** Opens the index in a directory, or creates one for 32-byte fingerprints. */
  static FingerprintIndex open(Path directory) {
    return open(directory, IndexOptions.defaults());
  }

  /**
   * Opens the index in a directory, or creates one if the directory is missing or empty.
   *
   * @throws LockedException if it is open for writing already, and the options are not read-only
   * @throws ForeignFileException if the directory holds something else, or the table directory is
   *     not this index's
   * @throws DamagedException if the log is damaged, for which there is {@link #repair}; all else is
   *     rebuilt from it
   * @throws IllegalArgumentException if the options contradict the index that is there
   */
  static FingerprintIndex open(Path directory, IndexOptions options) {
    return Engine.open(Disk.local(), directory, options);
  }

  /**
   * Measures the device of a closed index again, and rebuilds the index in place for the store in
   * {@code options}, or by default for the one that suits the device. It needs room for a copy of
   * the live entries. A crash meanwhile loses nothing.
   *
   * @return the index, open
   * @throws ForeignFileException if the directory holds no index
   */
  static FingerprintIndex migrate(Path directory, IndexOptions options) {
    return Engine.migrate(Disk.local(), directory, options);
  }

  /**
   * Makes a closed index whole again after damage to its log. It keeps every sound block, and gives
   * up the records in the others: fingerprints that they added are gone, a lost removal brings its
   * fingerprint back, and a lost change the value before it. A sound log is left as it is.
   *
   * <p>It needs room for a second index of the same size. A crash meanwhile loses nothing more.
   *
   * @throws LockedException if the index is open for writing
   * @throws ForeignFileException if the directory holds no index
   * @throws DamagedException if nothing is left that tells how to read the log
   */
  static IndexRepair repair(Path directory, IndexOptions options) {
    return Engine.repair(Disk.local(), directory, options);
  }

  /** Whether a directory holds an index. */
  static boolean exists(Path directory) {
    return Engine.exists(Disk.local(), directory);
  }

  /** The length of every fingerprint in this index. */
  int fingerprintBytes();

  /** The length of every payload in this index, or 0 if it has none. */
  int payloadBytes();

  /** The number of fingerprints. */
  long size();

  /** The value of a fingerprint, or {@link #ABSENT}. */
  long get(byte[] fingerprint);

  /** The same, which on a hit also copies the entry's payload into {@code payload}. */
  long get(byte[] fingerprint, byte[] payload);

  /**
   * Looks up {@code count} fingerprints that lie end to end in one array, and puts the value of
   * each, or {@link #ABSENT}, into {@code values}. Their reads overlap, so this is faster than
   * single calls.
   */
  void getAll(byte[] fingerprints, int count, long[] values);

  /**
   * Adds a fingerprint unless it is there. Of several threads that add the same one, exactly one is
   * told that it was new.
   *
   * @return the value that it has, or {@link #ABSENT} when it was new
   */
  long putIfAbsent(byte[] fingerprint, long value);

  /** The same, with a payload for the new entry. */
  long putIfAbsent(byte[] fingerprint, long value, byte[] payload);

  /**
   * Does {@link #putIfAbsent} for {@code count} fingerprints that lie end to end, in order, and
   * puts the results into {@code earlier}. The batch as a whole is not atomic.
   */
  void putAllIfAbsent(byte[] fingerprints, int count, long[] values, long[] earlier);

  /**
   * Sets the value of a fingerprint.
   *
   * @return the value that it had, or {@link #ABSENT}
   */
  long put(byte[] fingerprint, long value);

  /** The same, which also sets the payload. */
  long put(byte[] fingerprint, long value, byte[] payload);

  /**
   * Sets the value of a fingerprint if it has the expected one: a compare-and-set. With {@link
   * #ABSENT} as {@code expected} it adds only a new fingerprint, and with {@link #ABSENT} as {@code
   * value} it removes.
   *
   * @return whether the fingerprint had the expected value
   */
  boolean replace(byte[] fingerprint, long expected, long value);

  /** The same, which also sets the payload. Only the value is compared. */
  boolean replace(byte[] fingerprint, long expected, long value, byte[] payload);

  /**
   * Removes a fingerprint.
   *
   * @return the value that it had, or {@link #ABSENT}
   */
  long remove(byte[] fingerprint);

  /** Starts a batch of puts and removals that survive a crash together or not at all. */
  WriteBatch batch();

  /**
   * Starts a stream: the fast way to deduplicate fingerprints that come in the order of their data.
   */
  FingerprintStream stream(VerdictListener listener);

  /**
   * Starts a cursor: the fast way to look up fingerprints in the order in which they were added.
   */
  FingerprintCursor cursor();

  /**
   * Visits exactly the entries that the index had at one moment at the start of the call, in the
   * order in which they were last changed. The visitor and other threads may change the index
   * meanwhile, and none of that is seen.
   *
   * @throws DamagedException if the log has a damaged block, after visiting all other entries
   */
  void forEach(EntryVisitor visitor);

  /** The same, with each entry's payload. */
  void forEachWithPayload(PayloadVisitor visitor);

  /**
   * Writes the entries that the index has at one moment to a directory that is missing or empty, as
   * a durable index of its own. Other calls go on meanwhile. The copy is just a log, without dead
   * records, and builds its table when it is first opened for writing.
   *
   * @throws StorageException if the directory holds anything else
   * @throws DamagedException if the log has a damaged block; no copy is left
   */
  void copyTo(Path directory);

  /**
   * Makes every earlier change survive a power loss. Threads that sync at the same time share one
   * flush of the device. Fingerprints that still wait in a stream are not changes yet.
   */
  void sync();

  /**
   * Lets a read-only index see all that its writer has synced by now. Lookups go on meanwhile. A
   * reader may also move on by itself, but never back. For a writer this does nothing.
   *
   * @throws StorageException if the index has been repaired, or migrated to another store, since it
   *     was opened
   */
  void refresh();

  /**
   * Gives back the space of removed and overwritten entries now, keeping the order of the rest, and
   * syncs. This also happens in the background, when a third of the log is dead. It needs room for
   * a copy of the live entries. Other calls go on meanwhile.
   */
  void compact();

  /**
   * Reads the whole index, checks it against its log, and rebuilds whatever disagrees with that.
   *
   * @return what had to be rebuilt since the index was opened, a line each; empty if nothing
   * @throws DamagedException if the log itself is damaged
   */
  List<String> check();

  /** What the index holds, and what it has done since it was opened. */
  IndexStatistics statistics();

  /** Syncs, and releases the memory, files and lock. Closing twice is harmless. */
  @Override
  void close();
}
