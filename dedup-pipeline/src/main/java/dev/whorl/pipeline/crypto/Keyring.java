package dev.whorl.pipeline.crypto;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.RepositoryKey;
import dev.whorl.pipeline.WrongPasswordException;
import dev.whorl.pipeline.storage.Twins;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** The {@code keys/} of an encrypted repository, unlocked. Changing them needs a lease for keys. */
public final class Keyring {
  public static final String FOLDER = "keys";

  /** A wrong password is tried on each key, so their number bounds how long that takes. */
  private static final int MAX_KEYS = 64;

  private static final int LIMIT_BYTES = 64 << 10;

  private record Listed(String id, Instant created, boolean isInUse) implements RepositoryKey {}

  private final Twins files;
  private final String repository;
  private final Password.Cost cost;
  private final MasterKey master;
  private String inUse;

  private Keyring(
      Twins files, String repository, Password.Cost cost, MasterKey master, String inUse) {
    this.files = files;
    this.repository = repository;
    this.cost = cost;
    this.master = master;
    this.inUse = inUse;
  }

  /** Draws a master key for the repository with this id, and stores its first key. */
  public static Keyring create(
      Twins files, String repository, Password password, Password.Cost cost) {
    Keyring keyring = new Keyring(files, repository, cost, MasterKey.random(), "");
    keyring.inUse = keyring.add(password).id();
    return keyring;
  }

  /**
   * Tries a password on each key. New keys will have the given cost.
   *
   * @throws WrongPasswordException if it fits none
   * @throws DamagedException if no key can be read
   */
  public static Keyring unlock(
      Twins files, String repository, Password password, Password.Cost cost) {
    List<String> ids = ids(files);
    if (ids.size() > MAX_KEYS) {
      throw new DamagedException(
          files.describe(FOLDER), "it has " + ids.size() + " keys, over the limit of " + MAX_KEYS);
    }
    List<DamagedException> damaged = new ArrayList<>();
    for (String id : ids) {
      try {
        MasterKey master = files.read(file(repository, id)).unwrap(password);
        if (master != null) {
          return new Keyring(files, repository, cost, master, id);
        }
      } catch (DamagedException e) {
        damaged.add(e);
      }
    }
    if (damaged.size() == ids.size()) {
      throw ids.isEmpty()
          ? new DamagedException(files.describe(FOLDER), "it holds no key")
          : damaged.getFirst();
    }
    throw new WrongPasswordException(
        "the password fits no key in "
            + files.describe(FOLDER)
            + (damaged.isEmpty() ? "" : ", but " + damaged.getFirst().getMessage()));
  }

  /** Whether a file in {@link #FOLDER} is named as a key is. */
  public static boolean isId(String name) {
    return name.matches("[0-9a-f]{32}");
  }

  /** The keys that are stored. */
  public static List<String> ids(Twins files) {
    return files.list(FOLDER).stream().filter(Keyring::isId).toList();
  }

  public MasterKey master() {
    return master;
  }

  /** Every key's file. */
  public List<Twins.File<?>> files() {
    return ids(files).stream().<Twins.File<?>>map(id -> file(repository, id)).toList();
  }

  /** The keys, oldest first. */
  public synchronized List<RepositoryKey> list() {
    return ids(files).stream()
        .map(id -> listed(files.read(file(repository, id))))
        .sorted(Comparator.comparing(RepositoryKey::created))
        .toList();
  }

  public synchronized RepositoryKey add(Password password) {
    // One place stays free, so that a password can always be changed.
    if (ids(files).size() >= MAX_KEYS - 1) {
      throw new StorageException(
          "a repository has at most " + (MAX_KEYS - 1) + " keys: remove one first");
    }
    return listed(store(password));
  }

  /** Removes the one key whose id begins like this, and returns its id. */
  public synchronized String remove(String prefix) {
    List<String> ids = ids(files);
    List<String> matches =
        ids.stream()
            .filter(id -> !prefix.isEmpty() && id.startsWith(prefix.toLowerCase(Locale.ROOT)))
            .toList();
    if (matches.size() != 1) {
      throw new StorageException(
          (matches.isEmpty() ? "no key begins" : matches.size() + " keys begin")
              + " with '"
              + RawPath.of(prefix.replace('\0', '?'))
              + "'");
    }
    if (matches.contains(inUse)) {
      throw new StorageException(
          "key "
              + inUse
              + " is the one in use: open the repository with another password to remove it");
    }
    // Another process may have removed it since it was unlocked, and then this could be the last.
    files.read(file(repository, inUse));
    files.sync(FOLDER);
    files.delete(FOLDER + "/" + matches.getFirst());
    return matches.getFirst();
  }

  /** Replaces the key in use. A crash leaves the old one, both, or the new one. */
  public synchronized RepositoryKey replace(Password password) {
    if (ids(files).size() >= MAX_KEYS) {
      throw new StorageException("there is no room for another key: remove one first");
    }
    KeyFile key = store(password);
    files.delete(FOLDER + "/" + inUse);
    inUse = key.id();
    return listed(key);
  }

  private KeyFile store(Password password) {
    KeyFile key = KeyFile.wrap(repository, master, password, cost);
    files.sync(FOLDER);
    files.put(FOLDER + "/" + key.id(), key.encode());
    return key;
  }

  private RepositoryKey listed(KeyFile key) {
    return new Listed(key.id(), key.created(), key.id().equals(inUse));
  }

  private static Twins.File<KeyFile> file(String repository, String id) {
    return new Twins.File<>(
        FOLDER + "/" + id,
        LIMIT_BYTES,
        (bytes, name) -> KeyFile.decode(bytes, repository, id, name));
  }
}
