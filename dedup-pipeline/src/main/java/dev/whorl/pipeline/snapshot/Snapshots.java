package dev.whorl.pipeline.snapshot;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.NoSuchSnapshotException;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.catalog.SnapshotNotes;
import dev.whorl.pipeline.crypto.Envelope;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.parallel.Fanout;
import dev.whorl.pipeline.storage.Twins;
import dev.whorl.pipeline.storage.UnreachableException;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.write.ContentWriter;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/**
 * A repository's {@code snapshots/}. Each file is a sealed frame around an {@link Envelope}, and
 * its name is the SHA-256 of its bytes.
 */
public final class Snapshots {
  static final int MAX_PATHS = 1_000_000;

  private static final int MAX_PATH_BYTES = 32 << 20;
  private static final int MAX_FILE_BYTES = 40 << 20;
  public static final String FOLDER = "snapshots";
  private static final String LATEST = "latest";
  private static final int ID_DIGITS = 64;
  private static final int SHORT_ID_DIGITS = 8;

  /** Its version also stands for the format of the listings under the root. */
  private static final Frame FRAME = new Frame("SNAP", 1, "a Whorl snapshot");

  private final ContentStore store;
  private final Twins files;
  private final Protection protection;

  public Snapshots(ContentStore store) {
    this.store = store;
    files = store.twins();
    protection = store.containers().protection();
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
   * Makes a snapshot visible, once its writer has been flushed. If the writer's lease still stands
   * afterwards, every prune that passes over the lease will find the snapshot.
   */
  public StoredSnapshot save(SnapshotRoot root, ContentWriter writer) {
    byte[] file = encode(root);
    StoredSnapshot snapshot = stored(idOf(file), root, file);

    // On a remote storage that takes many requests, and is left to a repair.
    if (!store.storage().isRemote()) {
      sync();
      files.addSpares(store.vitalFiles());
      addSpares();
    }
    long containerCount = store.catalog().containerCount();
    writer.confirm();
    files.put(nameOf(snapshot.id()), file);
    try {
      writer.confirm();
    } catch (StorageException e) {
      delete(snapshot.id());
      throw e;
    }
    store.containers().reserve().grow(containerCount);
    return snapshot;
  }

  /** What {@link #save} would return, without storing anything. */
  public StoredSnapshot rehearse(SnapshotRoot root) {
    byte[] file = encode(root);
    return stored(idOf(file), root, file);
  }

  private byte[] encode(SnapshotRoot root) {
    return FRAME.seal(Envelope.close(protection, FRAME, root.encode()));
  }

  private static StoredSnapshot stored(String id, SnapshotRoot root, byte[] file) {
    return new StoredSnapshot(id, root, 2L * file.length);
  }

  /** Makes durable what a writer that died has saved or forgotten. */
  public void sync() {
    files.sync(FOLDER);
  }

  /** See {@link Twins#addSpares}. The caller holds a lease. */
  public void addSpares() {
    files.addSpares(ids().stream().<Twins.File<?>>map(this::file).toList());
  }

  /** Deletes a snapshot durably, damaged or not. */
  public void delete(String id) {
    files.delete(nameOf(id));
  }

  public boolean exists(String id) {
    return files.exists(nameOf(id));
  }

  /**
   * Deletes the snapshots that these names stand for, or none if one stands for none, and returns
   * their ids.
   */
  public List<String> forget(List<String> names) {
    List<String> known = ids();
    List<String> ids = names.stream().map(name -> idFor(name, known)).distinct().toList();
    sync();
    files.delete(ids.stream().map(Snapshots::nameOf).toList());
    return ids;
  }

  /** The file of the snapshot with a whole id. */
  public Twins.File<StoredSnapshot> file(String id) {
    return new Twins.File<>(
        nameOf(id),
        MAX_FILE_BYTES,
        (file, name) -> {
          if (!idOf(file).equals(id)) {
            throw new DamagedException(name, "its bytes do not match its name");
          }
          return stored(
              id,
              SnapshotRoot.decode(
                  Envelope.open(protection, FRAME, FRAME.unseal(file, name), name), name),
              file);
        });
  }

  /** The ids, sorted. Files with other names are not Whorl's, and are passed over. */
  public List<String> ids() {
    List<String> ids = new ArrayList<>();
    for (String name : files.list(FOLDER)) {
      if (isId(name)) {
        ids.add(name);
      }
    }
    return ids;
  }

  /** Reads the snapshot with a whole id. */
  public StoredSnapshot load(String id) {
    if (!isId(id)) {
      throw notFound(id);
    }
    try {
      return files.read(file(id));
    } catch (StorageException e) {
      throw files.exists(nameOf(id)) ? e : notFound(id);
    }
  }

  /** The snapshots that can be read, oldest first. Each other one goes to {@code failures}. */
  public List<StoredSnapshot> all(Consumer<StorageException> failures) {
    return loadAll(ids(), failures);
  }

  /** The same for some of them. */
  public List<StoredSnapshot> loadAll(List<String> ids, Consumer<StorageException> failures) {
    List<StoredSnapshot> all = new ArrayList<>();
    forEach(ids, all::add, failures);
    all.sort(Comparator.comparing(StoredSnapshot::time));
    return all;
  }

  /** The same without holding them all, since each may list a million paths. */
  public void forEach(
      List<String> ids, Consumer<StoredSnapshot> taker, Consumer<StorageException> failures) {
    Fanout.<String, Runnable>forEach(
        store.storage().requestsInFlight(),
        ids,
        id -> {
          try {
            StoredSnapshot snapshot = load(id);
            return () -> taker.accept(snapshot);
          } catch (NoSuchSnapshotException _) {
            // It has been forgotten meanwhile.
            return () -> {};
          } catch (StorageException failure) {
            UnreachableException.unlessFatalToOthers(failure);
            return () -> failures.accept(failure);
          }
        },
        Runnable::run);
  }

  /** Starts a search, which at once reads the snapshots that the index does not know. */
  public SnapshotSearch search(
      Consumer<StoredSnapshot> taker, Consumer<StorageException> failures) {
    return new SnapshotSearch(
        this, new SnapshotNotes(store.catalog(), protection), taker, failures);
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
    return find(name, _ -> {});
  }

  /** The same, with a warning if {@code latest} meets snapshots from the future. */
  public StoredSnapshot find(String name, Consumer<String> warnings) {
    if (name.equals(LATEST)) {
      return latest(warnings);
    }
    return load(isId(name) ? name : idFor(name, ids()));
  }

  private String idFor(String name, List<String> ids) {
    if (name.equals(LATEST)) {
      return latest(_ -> {}).id();
    }
    String prefix = name.toLowerCase(Locale.ROOT);
    List<String> matches =
        ids.stream().filter(id -> !prefix.isEmpty() && id.startsWith(prefix)).toList();
    if (matches.isEmpty()) {
      // On a shared folder the listing may be older than the snapshot.
      if (isId(prefix) && exists(prefix)) {
        return prefix;
      }
      throw notFound(name);
    }
    if (matches.size() > 1) {
      throw new NoSuchSnapshotException(
          matches.size() + " snapshots begin with '" + name + "': give more of the id");
    }
    return matches.getFirst();
  }

  private StoredSnapshot latest(Consumer<String> warnings) {
    StoredSnapshot latest = LatestChoice.among(this, warnings);
    if (latest == null) {
      throw new NoSuchSnapshotException("there are no snapshots yet in " + files.describe(FOLDER));
    }
    return latest;
  }

  private NoSuchSnapshotException notFound(String name) {
    return new NoSuchSnapshotException(
        "there is no snapshot '"
            + RawPath.of(name.replace('\0', '?'))
            + "' in "
            + files.describe(FOLDER));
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
