package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Packer;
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
     * Where a chunk lies. The first time that one is not found, the catalogue catches up with the
     * storage, to which a writer may have added.
     *
     * @throws DamagedException if no container that exists holds it
     */
    public Place find(byte[] fingerprint) {
      Place place = use(ledger -> Optional.ofNullable(ledger.find(fingerprint))).orElse(null);
      if (place == null && !caughtUp) {
        caughtUp = true;
        place = use(ledger -> search(ledger, fingerprint)).orElse(null);
      }
      if (place == null) {
        throw use(ledger -> ledger.explainLoss(fingerprint, repository));
      }
      return place;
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

  private static Optional<Place> search(Ledger ledger, byte[] fingerprint) {
    ledger.refresh();
    if (ledger.find(fingerprint) == null) {
      ledger.reenter();
    }
    return Optional.ofNullable(ledger.find(fingerprint));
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
        return load(index.get());
      } catch (DamagedException _) {
        return load(home.replaceShared());
      }
    } catch (LockedException | NewerFormatException _) {
      return attachPrivate();
    } catch (ForeignFileException e) {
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
    return load(home.openPrivate());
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
    if (current != null) {
      current.close();
      current = null;
    }
    home.release();
  }
}
