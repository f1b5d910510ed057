package dev.whorl.pipeline;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.repository.OpenRepository;
import dev.whorl.pipeline.repository.Preload;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A deduplicated store of snapshots.
 *
 * {@snippet :
 * try (Repository repository = Repository.openOrInit(Path.of("/backups"))) {
 *   Snapshot saved = repository.backup(Path.of("photos")).snapshot();
 *   repository.restore(saved, Path.of("/tmp/out")); // writes /tmp/out/photos
 * }
 * }
 *
 * <p>What stops an operation is thrown as a {@link StorageException} that names the path and the
 * cause; {@link DamagedException}, {@link LockedException} and {@link DiskFullException} are the
 * kinds worth telling apart. What concerns a single file is a {@link Problem}: the operation goes
 * on, and its {@link Outcome} must be looked at. An interrupt ends an operation with a {@link
 * java.util.concurrent.CancellationException}, and leaves the thread's interrupt status set.
 *
 * <p>It is safe for many threads. Any number of processes and hosts may back up, restore, forget
 * and prune at once. On one instance, any number of threads may back up and read at once. The
 * backups deduplicate against each other, and one that blocks, fails or is cancelled neither stops
 * nor harms another. A prune, a repair or a change of keys needs the instance to itself, but for
 * readers: whichever comes second throws {@link LockedException}. Use after {@link #close} throws
 * {@link IllegalStateException}. Files are reached by system calls, on Linux for x86-64 and
 * AArch64, so the JVM should be given {@code --enable-native-access}. Only Whorl implements this
 * interface, which may gain methods.
 */
public interface Repository extends AutoCloseable {
  /**
   * Starts loading the ciphers and the system calls on another thread, and returns at once. A
   * short-lived program that calls this first of all opens its repository sooner. None has to.
   */
  static void preload() {
    Preload.start();
  }

  /** As {@link #init(Path, RepositoryOptions)}, with the default options. */
  static Repository init(Path directory) {
    return init(directory, RepositoryOptions.defaults());
  }

  /**
   * Creates a repository in a folder that is empty or does not exist yet, and opens it. It is
   * encrypted if the options have a password.
   *
   * @throws StorageException if the folder holds a repository, or anything else
   * @throws IllegalArgumentException if its name is one for another machine, such as {@code
   *     user@host:dir}. With {@code ./} before it, any name is local.
   */
  static Repository init(Path directory, RepositoryOptions options) {
    return OpenRepository.init(options.siteOf(directory), options.content());
  }

  /**
   * The same at a location as {@link #open(String, RepositoryOptions)} takes it. A bucket must
   * exist.
   */
  static Repository init(String location, RepositoryOptions options) {
    return OpenRepository.init(options.siteOf(location), options.content());
  }

  /** As {@link #open(Path, RepositoryOptions)}, with the default options. */
  static Repository open(Path directory) {
    return open(directory, RepositoryOptions.defaults());
  }

  /**
   * Opens a repository.
   *
   * @throws NoRepositoryException if there is none
   * @throws WrongPasswordException if the password is wrong, or missing, or given for a repository
   *     that is not encrypted
   */
  static Repository open(Path directory, RepositoryOptions options) {
    return OpenRepository.open(options.siteOf(directory), options.content());
  }

  /**
   * The same for a folder's path or for {@code s3://bucket/prefix}. A bucket is reached as the
   * {@code AWS_*} {@linkplain RepositoryOptions#withVariables variables} say, and needs {@code
   * software.amazon.awssdk:s3} and {@code url-connection-client} at run time, and {@code sts} for a
   * role.
   *
   * @throws IllegalArgumentException if it is an address, and not of that form
   */
  static Repository open(String location, RepositoryOptions options) {
    return OpenRepository.open(options.siteOf(location), options.content());
  }

  /** As {@link #openOrInit(Path, RepositoryOptions)}, with the default options. */
  static Repository openOrInit(Path directory) {
    return openOrInit(directory, RepositoryOptions.defaults());
  }

  /** Opens a repository, first creating it as {@link #init} does if there is none. */
  static Repository openOrInit(Path directory, RepositoryOptions options) {
    try {
      return open(directory, options);
    } catch (NoRepositoryException _) {
      return init(directory, options);
    }
  }

  /** As {@link #backup(List, BackupOptions)}, with the default options. */
  default BackupResult backup(Path... paths) {
    return backup(Stream.of(paths).map(RawPath::of).toList(), BackupOptions.defaults());
  }

  /**
   * Saves files, and folders with all that is in them, as one new snapshot.
   *
   * <p>A path is stored as given, less a leading {@code /} and everything up to its last {@code
   * ..}, as tar does. A symbolic link is saved as a link, unless the path goes on through it or
   * ends in a slash. Paths may repeat or overlap. The repository and its index are left out, even
   * if given, and so are sockets. Extended attributes, ACLs, hard links and holes are kept. A file
   * that has not changed since an earlier snapshot is not read again.
   *
   * @throws StorageException before anything is written, if a path does not exist and the options
   *     do not skip such, if every path is left out, or if two different files would be stored
   *     under one name
   * @throws IllegalArgumentException if there are no paths
   */
  BackupResult backup(List<RawPath> paths, BackupOptions options);

  /**
   * Saves a stream, to its end, as a new snapshot of one file that only its owner may read. The
   * stream is not closed. If reading it fails, there is no snapshot.
   *
   * @param name the file's path in the snapshot
   * @throws IllegalArgumentException if the name cannot be that of a file
   */
  BackupResult backup(InputStream input, RawPath name, BackupOptions options);

  /** As {@link #restore(Snapshot, RawPath, RestoreOptions)}, with the default options. */
  default RestoreResult restore(Snapshot snapshot, Path target) {
    return restore(snapshot, RawPath.of(target), RestoreOptions.defaults());
  }

  /**
   * Writes a snapshot's files under {@code target}, which is created if need be.
   *
   * <p>Nothing outside the target is touched, whatever links lie in it. Every chunk is checked
   * against its fingerprint, and a file gets its name only when it is whole, replacing a file or
   * link of that name as far as the options allow. A file whose data is damaged is left out and
   * named by a problem. Owners are restored as far as the process may; a file that cannot have its
   * own loses its setuid or setgid bit.
   */
  RestoreResult restore(Snapshot snapshot, RawPath target, RestoreOptions options);

  /**
   * All snapshots, oldest first.
   *
   * @throws DamagedException if one cannot be read
   */
  List<Snapshot> snapshots();

  /** The snapshots that can be read, oldest first. The listener hears of the others. */
  List<Snapshot> snapshots(ProblemListener listener);

  /**
   * Finds a snapshot by its id, by a prefix of only that id in either case, or as {@code latest}.
   * That is the newest which is not dated in the future, unless all are.
   *
   * @throws NoSuchSnapshotException if there is none, or more than one
   * @throws DamagedException if it is damaged, or for {@code latest} if any is
   */
  Snapshot snapshot(String name);

  /** The same, and tells {@code warnings} if {@code latest} meets snapshots from the future. */
  Snapshot snapshot(String name, Consumer<String> warnings);

  /**
   * Gives every entry of a snapshot to {@code action}, on the calling thread: a folder before what
   * is in it, and names in the order of their bytes. A folder whose listing is damaged is a
   * problem.
   */
  Outcome list(Snapshot snapshot, Consumer<? super SnapshotEntry> action);

  /**
   * Writes one file of a snapshot to a stream, or a folder as a tar archive. Only verified bytes
   * are written. The stream is not closed.
   *
   * @param path as {@link SnapshotEntry#path} gives it, with or without a leading slash; a slash
   *     alone is the whole snapshot
   * @throws StorageException if the snapshot has no such file or folder
   */
  default Outcome dump(Snapshot snapshot, RawPath path, OutputStream out) {
    return dump(snapshot, path, out, RestoreOptions.defaults().memoryBytes());
  }

  /** The same within a budget, which is as for {@link RestoreOptions#withMemoryBytes}. */
  Outcome dump(Snapshot snapshot, RawPath path, OutputStream out, long memoryBytes);

  /**
   * Opens one file of a snapshot, to read any part of it without the rest.
   *
   * @param path as {@link SnapshotEntry#path} gives it, with or without a leading slash
   * @throws StorageException if the snapshot has no regular file there
   * @throws DamagedException if a folder above it is damaged
   */
  SnapshotFile openFile(Snapshot snapshot, RawPath path);

  /**
   * Gives each difference between two snapshots to {@code action}, on the calling thread and in the
   * order of {@link #list}. It reads no file data.
   */
  Outcome diff(Snapshot from, Snapshot to, Consumer<? super Change> action);

  /**
   * Copies snapshots into another repository, the oldest first, unless it has them already. Only
   * chunks that the target lacks are stored, and a file that has not changed since an earlier copy
   * is not read. A failure leaves the copies that were finished.
   *
   * @throws DamagedException if one of the snapshots has lost something, after the others have been
   *     copied
   * @throws StorageException likewise, if one needs an S3 object that is archived
   */
  List<CopyResult> copy(List<Snapshot> snapshots, Repository target);

  /** The same, with a listener. */
  List<CopyResult> copy(List<Snapshot> snapshots, Repository target, ProgressListener progress);

  /**
   * The same, but such a snapshot goes to {@code problems} instead of being thrown, and has no
   * result.
   */
  List<CopyResult> copy(
      List<Snapshot> snapshots,
      Repository target,
      ProgressListener progress,
      ProblemListener problems);

  /**
   * Deletes snapshots durably, damaged ones too. Their data stays until a {@link #prune}.
   *
   * @param names as for {@link #snapshot}
   * @return the ids of the snapshots
   * @throws NoSuchSnapshotException before any is deleted
   */
  List<String> forget(List<String> names);

  /**
   * Frees the space that no snapshot needs. It works on a full disk, and its memory does not grow
   * with the number of chunks. What a running backup may rely on is left for a later prune.
   *
   * @throws DamagedException if a snapshot has lost something: repair or forget that one first
   */
  PruneResult prune(PruneOptions options);

  /**
   * Reads the whole repository, mends what has a second copy, saves what is sound of damaged
   * containers and deletes them, and builds the index anew. Nothing is dropped that could still be
   * restored.
   *
   * @throws LockedException if a backup or a prune is running, on any host
   */
  RepairResult repair(RepairOptions options);

  /** Whether the repository was created with a password. */
  boolean isEncrypted();

  /** The keys, oldest first; none if the repository is not encrypted. */
  List<RepositoryKey> keys();

  /**
   * Lets another password open the repository too.
   *
   * @param password as for {@link RepositoryOptions#withPassword}
   * @throws StorageException if the repository is not encrypted, or has 63 keys
   */
  RepositoryKey addKey(char[] password);

  /**
   * Removes a key, and returns its id. Whoever kept a copy of its file can still use its password.
   *
   * @param id its id, or a prefix of only that id
   * @throws StorageException if there is no such key, or it is the one in use
   */
  String removeKey(String id);

  /** Replaces the key in use by one for another password. It throws as {@link #addKey} does. */
  RepositoryKey changePassword(char[] password);

  /** Counts what the repository holds. */
  RepositoryStatistics statistics();

  /**
   * Checks that every snapshot can be read and that every chunk it needs is in a container, and if
   * asked, that every stored chunk has its fingerprint. The problems name the damaged files of the
   * repository, and the files of each snapshot that are lost through them. What it finds damaged is
   * noted in the repository, so that later backups store it again.
   */
  CheckResult check(CheckOptions options);

  /** Waits for running operations, and releases the repository. Closing it twice is harmless. */
  @Override
  void close();
}
