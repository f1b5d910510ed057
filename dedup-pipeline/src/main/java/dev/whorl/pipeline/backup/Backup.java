package dev.whorl.pipeline.backup;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.content.ContentStore;
import dev.whorl.pipeline.content.ContentWriter;
import dev.whorl.pipeline.fs.Linux;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.report.Findings;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.SnapshotRoot;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import dev.whorl.pipeline.tree.Tree;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;

/** One backup, from checking what it was given to making its snapshot visible. */
public final class Backup {
  private record Result(Snapshot snapshot, long bytesRead, long bytesAdded, Findings findings)
      implements BackupResult, Findings.Holder {}

  private final ContentStore store;
  private final Reporter reporter;
  private final Timestamp started = Timestamp.of(Instant.now());

  public Backup(ContentStore store, BackupOptions options) {
    Linux.requireSupported();
    this.store = store;
    reporter = new Reporter(options.progressListener(), options.problemListener());
  }

  /** Saves {@code paths}, less whatever lies in {@code ownFolders}. */
  public BackupResult savePaths(List<RawPath> paths, List<Path> ownFolders) {
    if (paths.isEmpty()) {
      throw new IllegalArgumentException("a backup needs at least one path");
    }
    List<RawPath> distinct = List.copyOf(new LinkedHashSet<>(paths));
    Snapshots.requireRoomFor(distinct);
    Source root =
        Sources.plan(distinct, new OwnFolders(ownFolders), invented(FileType.FOLDER, 0755));
    try (ContentWriter writer = store.writer()) {
      // Starting the writer may have made the index's folder.
      OwnFolders own = new OwnFolders(ownFolders);
      EntryQueue entries = new EntryQueue(writer);
      try (SizeScan _ = SizeScan.start(root, own, reporter)) {
        SourceWalk.walk(root, own, new FileSaver(writer, entries, reporter));
      }
      return commit(writer, entries, distinct);
    }
  }

  /** Saves a stream as the one file of a snapshot. */
  public BackupResult saveStream(InputStream input, RawPath name) {
    List<byte[]> names = storedNames(name);
    try (ContentWriter writer = store.writer()) {
      EntryQueue entries = new EntryQueue(writer);
      entries.enter(new byte[0], invented(FileType.FOLDER, 0755));
      for (byte[] folder : names.subList(0, names.size() - 1)) {
        entries.enter(folder, invented(FileType.FOLDER, 0755));
      }
      entries.addFile(
          names.getLast(),
          invented(FileType.FILE, 0600),
          writer.write(new CountedInput(input, reporter)));
      reporter.advance(1, 0);
      for (int level = 0; level < names.size(); level++) {
        entries.leave();
      }
      return commit(writer, entries, List.of(name));
    } catch (IOException e) {
      throw new StorageException("cannot read the input for " + name + ": " + e.getMessage(), e);
    }
  }

  private static List<byte[]> storedNames(RawPath name) {
    List<byte[]> names = Names.split(name.bytes());
    names.removeIf(Names::isDot);
    names = names.subList(Sources.firstStored(names), names.size());
    if (names.isEmpty()
        || Names.endsInFolder(name.bytes())
        || names.size() > Tree.MAX_DEPTH
        || names.stream().anyMatch(part -> part.length > Names.MAX_PORTABLE_BYTES)) {
      throw new IllegalArgumentException("'" + name + "' cannot be the name of a file");
    }
    return names;
  }

  private BackupResult commit(ContentWriter writer, EntryQueue entries, List<RawPath> paths) {
    Tree tree = entries.finish();
    writer.flush();
    // Listeners have their last chance to end the backup here, while it has no snapshot.
    Findings findings = reporter.finish();
    Reporter.checkInterrupt();
    StoredSnapshot snapshot =
        new Snapshots(store)
            .save(
                new SnapshotRoot(
                    started,
                    RawPath.of(Linux.hostName()),
                    RawPath.of(Path.of("").toAbsolutePath()),
                    paths,
                    List.of(),
                    tree));
    return new Result(
        snapshot, writer.bytesRead(), writer.bytesAdded() + snapshot.storedBytes(), findings);
  }

  /** The status of something that is on no disk, which its lack of links shows. */
  private Status invented(FileType type, int mode) {
    return new Status(type, mode, Linux.userId(), Linux.groupId(), 0, started, started, 0, 0, 0, 0);
  }
}
