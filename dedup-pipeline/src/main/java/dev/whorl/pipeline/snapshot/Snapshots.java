package dev.whorl.pipeline.snapshot;

import dev.whorl.device.DamagedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.NoSuchSnapshotException;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** A repository's {@code snapshots/}. Each file's name is the SHA-256 of its bytes. */
public final class Snapshots {
  static final int MAX_PATHS = 1_000_000;

  private static final int MAX_PATH_BYTES = 32 << 20;
  private static final int MAX_FILE_BYTES = 40 << 20;
  private static final String FOLDER = "snapshots";
  private static final String LATEST = "latest";
  private static final int ID_DIGITS = 64;
  private static final int SHORT_ID_DIGITS = 8;

  private final Storage storage;

  public Snapshots(Storage storage) {
    this.storage = storage;
  }

  /** The start of an id, for messages. */
  public static String abbreviate(String id) {
    return id.substring(0, SHORT_ID_DIGITS);
  }

  /** Throws if a snapshot of these paths would be too large to be read again. */
  public static void requireRoomFor(List<RawPath> paths) {
    long bytes = 0;
    for (RawPath path : paths) {
      bytes += path.bytes().length;
    }
    if (paths.size() > MAX_PATHS || bytes > MAX_PATH_BYTES) {
      throw new StorageException(
          "a backup takes at most "
              + MAX_PATHS
              + " paths, of "
              + (MAX_PATH_BYTES >> 20)
              + " MiB in all: name their folders instead");
    }
  }

  /**
   * Makes a snapshot visible. The caller holds the write lock, and all that it names is durable.
   */
  public StoredSnapshot save(SnapshotRoot root) {
    byte[] file = root.encode();
    String id = idOf(file);
    storage.recover(FOLDER);
    storage.put(nameOf(id), ByteBuffer.wrap(file));
    return new StoredSnapshot(id, root, file.length);
  }

  /** The ids, sorted. Files with other names are not Whorl's, and are passed over. */
  public List<String> ids() {
    List<String> ids = new ArrayList<>();
    for (String name : storage.list(FOLDER)) {
      if (isId(name)) {
        ids.add(name);
      }
    }
    return ids;
  }

  /** Reads the snapshot with a whole id. */
  public StoredSnapshot load(String id) {
    if (!isId(id) || storage.size(nameOf(id)) == Storage.ABSENT) {
      throw notFound(id);
    }
    String name = storage.describe(nameOf(id));
    byte[] file = storage.readAll(nameOf(id), MAX_FILE_BYTES);
    if (!idOf(file).equals(id)) {
      throw new DamagedException(name, "its bytes do not match its name");
    }
    return new StoredSnapshot(id, SnapshotRoot.decode(file, name), file.length);
  }

  /** The snapshots that can be read, oldest first. Each other one goes to {@code failures}. */
  public List<StoredSnapshot> all(Consumer<StorageException> failures) {
    List<StoredSnapshot> all = new ArrayList<>();
    for (String id : ids()) {
      try {
        all.add(load(id));
      } catch (NewerFormatException notDamage) {
        throw notDamage;
      } catch (StorageException failure) {
        failures.accept(failure);
      }
    }
    all.sort(Comparator.comparing(StoredSnapshot::time));
    return all;
  }

  /** All snapshots, oldest first. */
  public List<StoredSnapshot> all() {
    return all(
        failure -> {
          throw failure;
        });
  }

  /** Finds a snapshot by its id, a unique prefix of that, or {@code latest}. */
  public StoredSnapshot find(String name) {
    if (name.equals(LATEST)) {
      return latest();
    }
    String prefix = name.toLowerCase(Locale.ROOT);
    List<String> matches = ids();
    matches.removeIf(id -> prefix.isEmpty() || !id.startsWith(prefix));
    if (matches.isEmpty()) {
      throw notFound(name);
    }
    if (matches.size() > 1) {
      throw new NoSuchSnapshotException(
          matches.size() + " snapshots begin with '" + name + "': give more of the id");
    }
    return load(matches.getFirst());
  }

  private StoredSnapshot latest() {
    List<StoredSnapshot> all =
        all(
            failure -> {
              // The one that cannot be read may be the latest, and an older one must not pass for
              // it.
              throw failure instanceof DamagedException
                  ? new DamagedException(
                      "the list of snapshots",
                      "which is the latest cannot be told, so give an id ("
                          + failure.getMessage()
                          + ")")
                  : failure;
            });
    if (all.isEmpty()) {
      throw new NoSuchSnapshotException(
          "there are no snapshots yet in " + storage.describe(FOLDER));
    }
    return all.getLast();
  }

  private NoSuchSnapshotException notFound(String name) {
    return new NoSuchSnapshotException(
        "there is no snapshot '"
            + RawPath.of(name.replace('\0', '?'))
            + "' in "
            + storage.describe(FOLDER));
  }

  private static boolean isId(String name) {
    return name.length() == ID_DIGITS
        && name.chars().allMatch(c -> (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f'));
  }

  private static String nameOf(String id) {
    return FOLDER + "/" + id;
  }

  private static String idOf(byte[] file) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(file));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }
}
