package dev.whorl.pipeline.repository;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.RemoteNames;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.Change;
import dev.whorl.pipeline.CheckOptions;
import dev.whorl.pipeline.CheckResult;
import dev.whorl.pipeline.CopyResult;
import dev.whorl.pipeline.NoRepositoryException;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.ProblemListener;
import dev.whorl.pipeline.ProgressListener;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.PruneResult;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.RepairOptions;
import dev.whorl.pipeline.RepairResult;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryKey;
import dev.whorl.pipeline.RepositoryStatistics;
import dev.whorl.pipeline.RestoreOptions;
import dev.whorl.pipeline.RestoreResult;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.SnapshotEntry;
import dev.whorl.pipeline.SnapshotFile;
import dev.whorl.pipeline.backup.Backup;
import dev.whorl.pipeline.check.Check;
import dev.whorl.pipeline.copy.Copy;
import dev.whorl.pipeline.crypto.Keyring;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.export.Dump;
import dev.whorl.pipeline.export.SeekableFile;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.prune.MarkSpace;
import dev.whorl.pipeline.prune.Prune;
import dev.whorl.pipeline.repair.Repair;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.restore.Restore;
import dev.whorl.pipeline.snapshot.Diff;
import dev.whorl.pipeline.snapshot.Lister;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import dev.whorl.pipeline.tree.Tree;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** A repository, wherever it lies. */
public final class OpenRepository implements Repository {
  private final String name;
  private final ContentStore store;
  private final Snapshots snapshots;

  /** Operations share it and closing takes it alone, so the store is never closed under one. */
  private final ReentrantReadWriteLock use = new ReentrantReadWriteLock();

  private boolean closed;

  /** Takes over {@code store}. */
  public OpenRepository(ContentStore store) {
    this.store = store;
    name = store.site().name();
    snapshots = new Snapshots(store);
  }

  public static Repository init(Site site, ContentOptions options) {
    return closingOnFailure(site, () -> create(site, options));
  }

  private static ContentStore create(Site site, ContentOptions options) {
    Path folder = site.folder();
    if (folder != null && RemoteNames.looksRemote(folder.toString())) {
      throw new IllegalArgumentException(RemoteNames.refusal(folder.toString()));
    }
    try {
      return ContentStore.create(site, options);
    } catch (ForeignFileException e) {
      throw OtherTools.describe(site)
          .map(held -> new ForeignFileException(site.name(), "empty: " + held))
          .orElse(e);
    }
  }

  public static Repository open(Site site, ContentOptions options) {
    return closingOnFailure(
        site,
        () -> {
          try {
            if (site.holdsRepository()) {
              return ContentStore.open(site, options);
            }
          } catch (ForeignFileException _) {
            // Many a folder has a file called config.
          }
          Path folder = site.folder();
          throw new NoRepositoryException(
              (folder == null ? site.name() : RawPath.of(folder).toString())
                  + OtherTools.describe(site).map(held -> ": " + held).orElse(""));
        });
  }

  private static Repository closingOnFailure(Site site, Supplier<ContentStore> opener) {
    try {
      return new OpenRepository(opener.get());
    } catch (RuntimeException e) {
      site.storage().close();
      throw e;
    }
  }

  @Override
  public BackupResult backup(List<RawPath> paths, BackupOptions options) {
    List<Path> own =
        Stream.concat(Stream.ofNullable(store.site().folder()), Stream.of(store.indexDirectory()))
            .toList();
    return whileOpen(() -> new Backup(store, options).savePaths(paths, own));
  }

  @Override
  public List<CopyResult> copy(List<Snapshot> chosen, Repository target) {
    return copy(chosen, target, Optional.empty(), Optional.empty());
  }

  @Override
  public List<CopyResult> copy(
      List<Snapshot> chosen, Repository target, ProgressListener progress) {
    return copy(chosen, target, Optional.of(progress), Optional.empty());
  }

  @Override
  public List<CopyResult> copy(
      List<Snapshot> chosen,
      Repository target,
      ProgressListener progress,
      ProblemListener problems) {
    return copy(chosen, target, Optional.of(progress), Optional.of(problems));
  }

  private List<CopyResult> copy(
      List<Snapshot> chosen,
      Repository target,
      Optional<ProgressListener> progress,
      Optional<ProblemListener> problems) {
    OpenRepository other = (OpenRepository) target;
    List<String> ids = chosen.stream().map(Snapshot::id).toList();
    return whileOpen(
        () -> {
          store.openCache();
          return other.whileOpen(() -> new Copy(store, other.store, progress, problems).run(ids));
        });
  }

  @Override
  public BackupResult backup(InputStream input, RawPath file, BackupOptions options) {
    return whileOpen(() -> new Backup(store, options).saveStream(input, file));
  }

  @Override
  public RestoreResult restore(Snapshot snapshot, RawPath target, RestoreOptions options) {
    return whileOpen(() -> Restore.run(store, treeOf(snapshot), snapshot.paths(), target, options));
  }

  @Override
  public List<Snapshot> snapshots() {
    return whileOpen(() -> List.copyOf(snapshots.all()));
  }

  @Override
  public List<Snapshot> snapshots(ProblemListener listener) {
    return whileOpen(
        () ->
            List.copyOf(snapshots.all(failure -> listener.onProblem(Reporter.damageOf(failure)))));
  }

  @Override
  public Snapshot snapshot(String wanted) {
    return whileOpen(() -> snapshots.find(wanted));
  }

  @Override
  public Snapshot snapshot(String wanted, Consumer<String> warnings) {
    return whileOpen(() -> snapshots.find(wanted, warnings));
  }

  @Override
  public Outcome list(Snapshot snapshot, Consumer<? super SnapshotEntry> action) {
    return whileOpen(() -> Lister.list(store, treeOf(snapshot), action));
  }

  @Override
  public Outcome dump(Snapshot snapshot, RawPath path, OutputStream out, long memoryBytes) {
    return whileOpen(() -> Dump.run(store, treeOf(snapshot), path, out, memoryBytes));
  }

  @Override
  public SnapshotFile openFile(Snapshot snapshot, RawPath path) {
    return whileOpen(() -> SeekableFile.open(store, treeOf(snapshot), path, this::whileOpen));
  }

  @Override
  public Outcome diff(Snapshot from, Snapshot to, Consumer<? super Change> action) {
    return whileOpen(() -> Diff.run(store, treeOf(from), treeOf(to), action));
  }

  @Override
  public List<String> forget(List<String> names) {
    return whileOpen(() -> snapshots.forget(names));
  }

  @Override
  public PruneResult prune(PruneOptions options) {
    return whileOpen(() -> new Prune(store, options, MarkSpace.defaults()).run());
  }

  @Override
  public RepairResult repair(RepairOptions options) {
    return whileOpen(() -> new Repair(store, options).run());
  }

  @Override
  public boolean isEncrypted() {
    return whileOpen(() -> store.keyring().isPresent());
  }

  @Override
  public List<RepositoryKey> keys() {
    return whileOpen(() -> store.keyring().map(Keyring::list).orElse(List.of()));
  }

  @Override
  public RepositoryKey addKey(char[] password) {
    return changeKeys(keys -> keys.add(new Password(password)));
  }

  @Override
  public String removeKey(String id) {
    return changeKeys(keys -> keys.remove(id));
  }

  @Override
  public RepositoryKey changePassword(char[] password) {
    return changeKeys(keys -> keys.replace(new Password(password)));
  }

  private <T> T changeKeys(Function<Keyring, T> change) {
    return whileOpen(
        () -> {
          Keyring keys =
              store
                  .keyring()
                  .orElseThrow(
                      () ->
                          new StorageException(
                              "the repository at "
                                  + name
                                  + " is not encrypted, and cannot have keys"));
          try (Lease _ = store.keyLease()) {
            return change.apply(keys);
          }
        });
  }

  @Override
  public RepositoryStatistics statistics() {
    return whileOpen(() -> Statistics.of(store, snapshots.all()));
  }

  @Override
  public CheckResult check(CheckOptions options) {
    return whileOpen(() -> Check.run(store, options));
  }

  @Override
  public void close() {
    if (use.getReadHoldCount() > 0) {
      throw new IllegalStateException(
          "a repository cannot be closed from inside one of its operations");
    }
    Lock lock = use.writeLock();
    lock.lock();
    try {
      closed = true;
      store.close();
    } finally {
      lock.unlock();
    }
  }

  /** Prepares to read a snapshot. It is loaded again, because it may be of another repository. */
  private Tree treeOf(Snapshot snapshot) {
    Tree tree = snapshots.load(snapshot.id()).root().tree();
    store.catalog().expect(Snapshots.FOLDER + "/" + snapshot.id());
    store.openCache();
    return tree;
  }

  private <T> T whileOpen(Supplier<T> operation) {
    Lock lock = use.readLock();
    lock.lock();
    try {
      if (closed) {
        throw new IllegalStateException("the repository at " + name + " is closed");
      }
      return operation.get();
    } finally {
      lock.unlock();
    }
  }
}
