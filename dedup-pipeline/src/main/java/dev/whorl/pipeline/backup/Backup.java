package dev.whorl.pipeline.backup;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.FileListener;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.fs.Linux;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Findings;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.SnapshotRoot;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Holes;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One backup, from checking what it was given to making its snapshot visible. */
public final class Backup {
  private record Result(
      Snapshot snapshot,
      long newFiles,
      long changedFiles,
      long unchangedFiles,
      Optional<String> parent,
      List<String> warnings,
      List<RawPath> unmatchedExcludes,
      long bytesRead,
      long bytesAdded,
      long hintsTried,
      long hintsTaken,
      long bytesSkipped,
      Findings findings)
      implements BackupResult, Findings.Holder {}

  private final ContentStore store;
  private final Snapshots snapshots;
  private final BackupOptions options;
  private final InstantSource clock;
  private final Reporter reporter;
  private final Tally tally;
  private final Timestamp time;
  private final RawPath host;

  public Backup(ContentStore store, BackupOptions options) {
    this(store, options, InstantSource.system());
  }

  Backup(ContentStore store, BackupOptions options, InstantSource clock) {
    Linux.requireSupported();
    this.store = store;
    this.options = options;
    this.clock = clock;
    snapshots = new Snapshots(store);
    reporter = new Reporter(options.progressListener(), options.problemListener());
    tally = new Tally(reporter, options.fileListener());
    time = Timestamp.of(options.time().orElse(clock.instant()));
    host =
        options.host().isPresent()
            ? RawPath.of(options.host().get())
            : RawPath.of(Linux.hostName());
  }

  /** Saves {@code paths}, less whatever lies in {@code ownFolders}. */
  public BackupResult savePaths(List<RawPath> paths, List<Path> ownFolders) {
    if (paths.isEmpty()) {
      throw new IllegalArgumentException("a backup needs at least one path");
    }
    List<RawPath> distinct = List.copyOf(new LinkedHashSet<>(paths));
    Snapshots.requireRoomFor(distinct);
    options.checkExcludes(distinct);
    // Absolute paths work in a directory that has been deleted, too.
    byte[] here = Linux.workingDirectory();
    RawPath directory = here == null ? RawPath.of("/") : RawPath.of(here);
    OwnFolders own = new OwnFolders(ownFolders);
    Exclusions exclusions = new Exclusions(options, own, directory, System.getenv("PWD"));
    Source root = plan(distinct, own, exclusions);
    try (ContentWriter writer = writer()) {
      // Starting the writer may have made the index's folder.
      own.update();
      StoredSnapshot parent = parent(directory, distinct);
      EntryQueue entries = new EntryQueue(writer);
      ParentWalk earlier = new ParentWalk(writer, parent == null ? null : parent.root(), directory);
      Settling settling = new Settling(clock);
      ChangeCheck check = ChangeCheck.of(options);
      SourceReader reader = new SourceReader(writer, reporter, check, settling);
      SpecialSources special = new SpecialSources(options, reader, clock, tally);
      try (SizeScan _ = SizeScan.start(root, exclusions, options.readSpecial(), reporter);
          ReadAhead ahead = new ReadAhead(check, settling)) {
        SourceWalk.walk(
            root,
            exclusions,
            new FileSaver(writer, entries, reader, special, check, earlier, ahead, tally));
        ahead.drain();
      }
      tally.zeroBytes = reader.zeroBytes();
      exclusions.warnings().forEach(tally::warn);
      return commit(
          writer,
          new SnapshotRoot(time, host, directory, distinct, options.tags(), entries.finish()),
          parent,
          exclusions.unmatched());
    }
  }

  /** Saves a stream as the one file of a snapshot. */
  public BackupResult saveStream(InputStream input, RawPath name) {
    List<byte[]> names = storedNames(name);
    try (ContentWriter writer = writer()) {
      EntryQueue entries = new EntryQueue(writer);
      entries.enter(new byte[0], invented(FileType.FOLDER, 0755), List.of());
      for (byte[] folder : names.subList(0, names.size() - 1)) {
        entries.enter(folder, invented(FileType.FOLDER, 0755), List.of());
      }
      entries.add(
          names.getLast(),
          new ReadFile(
              invented(FileType.FILE, 0600),
              writer.write(new CountedInput(input, reporter)),
              Holes.NONE,
              List.of()));
      tally.add(Trail.of(name), FileListener.Verdict.NEW, 0);
      if (writer.bytesRead() == 0) {
        tally.warn(
            "the input was empty, so "
                + name
                + " is saved as an empty file: check the program that should have written it");
      }
      for (int level = 0; level < names.size(); level++) {
        entries.leave();
      }
      return commit(
          writer,
          new SnapshotRoot(
              time, host, RawPath.of(""), List.of(name), options.tags(), entries.finish()),
          null,
          List.of());
    } catch (IOException e) {
      throw new StorageException("cannot read the input for " + name + ": " + e.getMessage(), e);
    }
  }

  private Source plan(List<RawPath> paths, OwnFolders own, Exclusions exclusions) {
    Sources sources = new Sources(own, exclusions, invented(FileType.FOLDER, 0755));
    for (RawPath path : paths) {
      Reporter.checkInterrupt();
      try {
        if (!sources.add(path)) {
          tally.add(Trail.of(path), FileListener.Verdict.EXCLUDED, 0);
        }
      } catch (SystemException e) {
        if (!options.skipMissing()) {
          throw Sources.refusal(path, e);
        }
        tally.unreadable(Trail.of(path), e.reason());
      }
    }
    return sources.finish();
  }

  private ContentWriter writer() {
    return options.dryRun() ? store.rehearsal() : store.writer(options.hints());
  }

  private @Nullable StoredSnapshot parent(RawPath directory, List<RawPath> paths) {
    if (options.force()) {
      return null;
    }
    return options.parent().isPresent()
        ? snapshots.find(options.parent().get(), tally::warn)
        : ParentChoice.among(snapshots, host, directory, paths, tally::warn);
  }

  private static List<byte[]> storedNames(RawPath name) {
    List<byte[]> names = Names.stored(name.bytes());
    if (names.isEmpty()
        || Names.endsInFolder(name.bytes())
        || names.size() > Tree.MAX_DEPTH
        || names.stream().anyMatch(part -> part.length > Names.MAX_PORTABLE_BYTES)) {
      throw new IllegalArgumentException("'" + name + "' cannot be the name of a file");
    }
    return names;
  }

  private BackupResult commit(
      ContentWriter writer,
      SnapshotRoot root,
      @Nullable StoredSnapshot parent,
      List<RawPath> unmatched) {
    writer.flush();
    // Listeners have their last chance to end the backup here, while it has no snapshot.
    Findings findings = reporter.finish();
    Reporter.checkInterrupt();
    if (root.tree().files() == 0 && findings.problemCount() == 0) {
      tally.warn(
          "the snapshot holds no files: check that the source is mounted, and not all excluded");
    }
    StoredSnapshot snapshot =
        options.dryRun() ? snapshots.rehearse(root) : snapshots.save(root, writer);
    return new Result(
        snapshot,
        tally.newFiles,
        tally.changedFiles,
        tally.unchangedFiles,
        Optional.ofNullable(parent).map(StoredSnapshot::id),
        tally.warnings(),
        unmatched,
        writer.bytesRead() + tally.zeroBytes,
        writer.bytesAdded() + snapshot.storedBytes(),
        writer.hintCounts().tried(),
        writer.hintCounts().taken(),
        writer.hintCounts().skippedBytes(),
        findings);
  }

  /** The status of something that is on no disk, which its lack of links shows. */
  private Status invented(FileType type, int mode) {
    return new Status(type, mode, Linux.userId(), Linux.groupId(), 0, time, time, 0, 0, 0, 0);
  }
}
