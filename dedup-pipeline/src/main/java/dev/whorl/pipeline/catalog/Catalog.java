package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.storage.UnreachableException;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds chunks. It opens the index when first asked, and replaces it when it turns out damaged,
 * locked or unwritable. Many threads may share it.
 */
public final class Catalog implements AutoCloseable {
  /** Finds chunks for one reading. One thread at a time may use it. */
  public final class Finder {
    private boolean caughtUp;

    private Finder() {}

    /**
     * Where a chunk lies; in a damaged region only if there is no other copy. The first time that
     * one is not found, the catalogue catches up with the storage, to which a writer may have
     * added.
     *
     * @throws DamagedException if no container that exists holds it
     */
    public Place find(byte[] fingerprint) {
      Place place = use(ledger -> Optional.ofNullable(search(ledger, fingerprint))).orElse(null);
      if (place == null) {
        throw use(ledger -> ledger.explainLoss(fingerprint, repository));
      }
      return place;
    }

    private @Nullable Place search(Ledger ledger, byte[] fingerprint) {
      Place place = ledger.findSound(fingerprint);
      if (place != null) {
        return place;
      }
      if (!caughtUp || !ledger.isSettled()) {
        caughtUp = true;
        ledger.refresh();
      }
      return findAnyCopy(ledger, fingerprint);
    }
  }

  private final IndexHome home;
  private final Containers containers;
  private final String repository;
  private @Nullable Ledger current;
  private boolean shared;
  private boolean writing;
  private boolean closed;

  /** Makes the catalogue of the repository that messages call {@code repository}. */
  public Catalog(IndexHome home, Containers containers, String repository) {
    this.home = home;
    this.containers = containers;
    this.repository = repository;
  }

  public Finder finder() {
    return new Finder();
  }

  private static @Nullable Place findAnyCopy(Ledger ledger, byte[] fingerprint) {
    if (ledger.findSound(fingerprint) == null) {
      ledger.reenter();
    }
    return ledger.find(fingerprint);
  }

  /**
   * Where a chunk lies that a backup may rely on, as far as is known without catching up.
   *
   * @throws DamagedException if there is no such place
   */
  public Place findSound(byte[] fingerprint) {
    return use(ledger ->
            Optional.ofNullable(ledger.findSound(fingerprint))
                .filter(place -> !ledger.retired().contains(place.container())))
        .orElseThrow(() -> new DamagedException(repository, "it has no sound copy of a chunk"));
  }

  /** Where a chunk lies now, if the container that held it is gone, as after a prune; else null. */
  public @Nullable Place relocate(byte[] fingerprint, ContainerId former) {
    if (!containers.isGone(former)) {
      return null;
    }
    return use(ledger -> {
          if (ledger.lists(former) || (!ledger.isSettled() && ledger.find(fingerprint) == null)) {
            ledger.refresh();
          }
          return Optional.ofNullable(findAnyCopy(ledger, fingerprint));
        })
        .orElse(null);
  }

  boolean holds(byte[] fingerprint) {
    return use(ledger -> ledger.holds(fingerprint));
  }

  /** Catches up with the storage. */
  public void refresh() {
    use(
        ledger -> {
          ledger.refresh();
          return ledger;
        });
  }

  /** Closes the index until it is next needed. There may be no writer. */
  public synchronized void release() {
    if (current != null) {
      current.close();
      current = null;
    }
    home.release();
  }

  /**
   * Deletes the shared index, unless another process is using it. Returns whether it did. There may
   * be no writer.
   */
  public synchronized boolean discard() {
    release();
    try {
      home.deleteShared();
      return true;
    } catch (LockedException _) {
      return false;
    }
  }

  /**
   * Builds the shared index anew, without its dead entries, if it is not in use and there is room.
   * There may be no writer.
   */
  public synchronized void renew() {
    if (discard()) {
      try {
        shared = true;
        load(home.openShared());
      } catch (DiskFullException | LockedException _) {
        // Whoever needs it next goes on from here.
      }
    }
  }

  /** Reads the whole index, rebuilds it if it is damaged, and catches up with the storage. */
  public void check() {
    use(
        ledger -> {
          ledger.index().check();
          ledger.refresh();
          return ledger;
        });
  }

  private synchronized <T> T use(Function<Ledger, T> action) {
    Ledger ledger = ledger();
    try {
      return action.apply(ledger);
    } catch (DamagedException e) {
      if (writing) {
        // The writer has a stream on this index, so only it may replace that.
        throw e;
      }
      return action.apply(rebuild());
    }
  }

  /** The ledger for the one writer, up to date. */
  synchronized Ledger beginWriting() {
    boolean fresh = current == null;
    writing = fresh;
    try {
      Ledger ledger =
          fresh
              ? ledger()
              : use(
                  open -> {
                    open.refresh();
                    return open;
                  });
      writing = true;
      return ledger;
    } catch (RuntimeException e) {
      writing = false;
      throw e;
    }
  }

  synchronized void endWriting() {
    writing = false;
    if (current != null) {
      current.endWriting();
    }
  }

  synchronized long reserve(int count) {
    return ledger().reserve(count);
  }

  synchronized void mark(Packer.Stored container) {
    ledger().mark(container.id(), container.number());
  }

  /** Throws the index away, and makes a new one from the manifests. */
  synchronized Ledger rebuild() {
    ledger().close();
    current = null;
    return shared ? attach(home::replaceShared) : attachPrivate();
  }

  private Ledger ledger() {
    if (closed) {
      throw new IllegalStateException(repository + " is closed");
    }
    return current != null ? current : attach(home::openShared);
  }

  private Ledger attach(Supplier<FingerprintIndex> index) {
    try {
      shared = true;
      try {
        Ledger ledger = load(index.get());
        if (!ledger.isOutworn()) {
          return ledger;
        }
        release();
      } catch (DamagedException _) {
        // It is replaced below.
      }
      return load(home.replaceShared());
    } catch (LockedException | NewerFormatException _) {
      return attachPrivate();
    } catch (ForeignFileException | UnreachableException e) {
      throw e;
    } catch (StorageException e) {
      // Reading needs no writable repository. A writer's user should hear what is wrong.
      if (writing) {
        throw e;
      }
      return attachPrivate();
    }
  }

  private Ledger attachPrivate() {
    shared = false;
    try {
      return load(home.openPrivate(TemporaryDirectory::onDisk));
    } catch (DiskFullException _) {
      // Freeing space on a full disk needs an index too.
      return load(home.openPrivate(TemporaryDirectory::inMemory));
    }
  }

  private Ledger load(FingerprintIndex index) {
    Ledger ledger = new Ledger(index, containers);
    try {
      ledger.refresh();
    } catch (RuntimeException e) {
      ledger.close();
      throw e;
    }
    current = ledger;
    return ledger;
  }

  @Override
  public synchronized void close() {
    closed = true;
    release();
  }
}
