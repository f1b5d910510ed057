package dev.whorl.pipeline;

import dev.whorl.pipeline.select.ExactPaths;
import dev.whorl.pipeline.select.PathPatterns;
import dev.whorl.pipeline.snapshot.SnapshotRoot;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * How to back up. Immutable: each {@code with} method returns a changed copy. What chooses or
 * compares files means nothing to the backup of a stream.
 */
public final class BackupOptions {
  private static final int MAX_HOST_BYTES = 255;
  private static final BackupOptions DEFAULTS = new BackupOptions();

  private @Nullable ProgressListener progressListener;
  private @Nullable ProblemListener problemListener;
  private @Nullable FileListener fileListener;
  private List<RawPath> excludes = List.of();
  private boolean excludeCaches;
  private boolean oneFileSystem;
  private boolean skipMissing;
  private boolean force;
  private boolean ignoreInode;
  private boolean ignoreCtime;
  private boolean readSpecial;
  private boolean dryRun;
  private Hints hints = Hints.FF_RWT_FPT;
  private List<String> tags = List.of();
  private @Nullable String parent;
  private @Nullable String host;
  private @Nullable Instant time;

  private BackupOptions() {}

  /** Everything under the paths is saved, with no tags and no listeners. */
  public static BackupOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Sets who hears of progress. A backup then also walks its paths a second time, to learn their
   * size.
   */
  public BackupOptions withProgressListener(ProgressListener listener) {
    return with(copy -> copy.progressListener = Objects.requireNonNull(listener));
  }

  /** Sets who hears of each problem as it is found. */
  public BackupOptions withProblemListener(ProblemListener listener) {
    return with(copy -> copy.problemListener = Objects.requireNonNull(listener));
  }

  /** Sets who hears of each file. */
  public BackupOptions withFileListener(FileListener listener) {
    return with(copy -> copy.fileListener = Objects.requireNonNull(listener));
  }

  /**
   * Sets the patterns for what is left out. The last one that matches a path, or a folder above it,
   * decides, and an excluded folder is not entered.
   *
   * <p>{@code *}, {@code ?}, {@code [a-z]} and the backslash work as in a shell, and {@code **}
   * stands for any number of folders. A pattern matches at any depth, unless it begins with {@code
   * /} (the absolute path, or the one in the snapshot) or with {@code ./} or {@code ../} (from the
   * working directory). A {@code /} at the end matches only folders, and a {@code !} at the start
   * keeps what an earlier pattern excludes. A malformed pattern, such as {@code a[b}, stands for
   * the path that it spells, which {@linkplain #checkExcludes must exist}.
   *
   * @throws IllegalArgumentException if one is empty or over 16 KiB, or if there are over 100,000
   *     or 4 MiB of them
   */
  public BackupOptions withExcludes(List<RawPath> patterns) {
    List<RawPath> checked = List.copyOf(patterns);
    PathPatterns.of(ExactPaths.quoteMalformed(checked));
    return with(copy -> copy.excludes = checked);
  }

  /**
   * Checks the patterns against the paths to be saved, as a backup does before it writes.
   *
   * @throws IllegalArgumentException if one is malformed, and is no path from the root, the working
   *     directory or one of {@code sources}
   */
  public void checkExcludes(List<RawPath> sources) {
    ExactPaths.requireOnDisk(excludes, sources);
  }

  /**
   * Sets whether a folder with a valid {@code CACHEDIR.TAG} is saved with nothing but that file.
   */
  public BackupOptions withExcludeCaches(boolean exclude) {
    return with(copy -> copy.excludeCaches = exclude);
  }

  /** Sets whether a folder on another file system than the given path above it is saved empty. */
  public BackupOptions withOneFileSystem(boolean stay) {
    return with(copy -> copy.oneFileSystem = stay);
  }

  /**
   * Sets whether a given path that cannot be reached is only a {@link Problem}, as long as another
   * can. That suits a list of files that may have gone since it was made.
   */
  public BackupOptions withSkipMissing(boolean skip) {
    return with(copy -> copy.skipMissing = skip);
  }

  /** Sets whether every file is read, and none compared with a parent snapshot. */
  public BackupOptions withForce(boolean readAll) {
    return with(copy -> copy.force = readAll);
  }

  /**
   * Sets whether a file counts as unchanged although its inode number and its ctime differ from the
   * parent snapshot's. That suits file systems that make inode numbers up. It also makes each name
   * of a hard-linked file be read.
   */
  public BackupOptions withIgnoreInode(boolean ignore) {
    return with(copy -> copy.ignoreInode = ignore);
  }

  /**
   * Sets whether a file counts as unchanged although its ctime differs from the parent snapshot's.
   * A change of content that keeps the size and the mtime is then missed.
   */
  public BackupOptions withIgnoreCtime(boolean ignore) {
    return with(copy -> copy.ignoreCtime = ignore);
  }

  /**
   * Sets whether a device or a pipe that is one of the given paths, or that a given link leads to,
   * is read to its end and saved as a regular file, with holes for its zeros. Those in a given
   * folder are still saved as nodes. An interrupt does not end the wait for a silent pipe.
   */
  public BackupOptions withReadSpecial(boolean read) {
    return with(copy -> copy.readSpecial = read);
  }

  /**
   * Sets the snapshot that files are compared with, named as for {@link Repository#snapshot}. By
   * default it is this host's latest of the same paths, or else of paths that overlap them.
   */
  public BackupOptions withParent(String name) {
    return with(copy -> copy.parent = Objects.requireNonNull(name));
  }

  /**
   * Sets whether the backup only counts: it reads as usual, but stores nothing and does not take
   * the write lock.
   */
  public BackupOptions withDryRun(boolean onlyCount) {
    return with(copy -> copy.dryRun = onlyCount);
  }

  /** Sets the test that a hinted chunk boundary must pass. A dry run uses no hints. */
  public BackupOptions withHints(Hints test) {
    return with(copy -> copy.hints = Objects.requireNonNull(test));
  }

  /**
   * Sets the snapshot's tags. Repeats are dropped.
   *
   * @throws IllegalArgumentException if one is empty or over 255 bytes, or has a comma or a control
   *     character, or if there are over 1,000
   */
  public BackupOptions withTags(List<String> names) {
    List<String> distinct = List.copyOf(new LinkedHashSet<>(names));
    if (distinct.size() > SnapshotRoot.MAX_TAGS) {
      throw new IllegalArgumentException(
          "a snapshot takes at most " + SnapshotRoot.MAX_TAGS + " tags");
    }
    for (String tag : distinct) {
      if (!SnapshotRoot.isTag(tag) || !isText(tag)) {
        throw new IllegalArgumentException(
            "'"
                + tag
                + "' cannot be a tag, which is text of 1 to "
                + SnapshotRoot.MAX_TAG_BYTES
                + " bytes without commas or control characters");
      }
    }
    return with(copy -> copy.tags = distinct);
  }

  /**
   * Sets the host that the snapshot names, in place of this machine.
   *
   * @throws IllegalArgumentException if it is blank or over 255 bytes, or has a control character
   */
  public BackupOptions withHost(String name) {
    if (name.isBlank()
        || !isText(name)
        || name.getBytes(StandardCharsets.UTF_8).length > MAX_HOST_BYTES) {
      throw new IllegalArgumentException(
          "'"
              + name
              + "' cannot be a host's name, which is text of 1 to "
              + MAX_HOST_BYTES
              + " bytes without control characters");
    }
    return with(copy -> copy.host = name);
  }

  /** Sets the time that the snapshot bears, in place of the start of the backup. */
  public BackupOptions withTime(Instant instant) {
    return with(copy -> copy.time = Objects.requireNonNull(instant));
  }

  /** Who hears of progress. */
  public Optional<ProgressListener> progressListener() {
    return Optional.ofNullable(progressListener);
  }

  /** Who hears of problems. */
  public Optional<ProblemListener> problemListener() {
    return Optional.ofNullable(problemListener);
  }

  /** Who hears of each file. */
  public Optional<FileListener> fileListener() {
    return Optional.ofNullable(fileListener);
  }

  /** The patterns for what is left out. */
  public List<RawPath> excludes() {
    return excludes;
  }

  /** Whether tagged caches are left out. */
  public boolean excludeCaches() {
    return excludeCaches;
  }

  /** Whether other file systems are left out. */
  public boolean oneFileSystem() {
    return oneFileSystem;
  }

  /** Whether a missing path is only a problem. */
  public boolean skipMissing() {
    return skipMissing;
  }

  /** Whether every file is read. */
  public boolean force() {
    return force;
  }

  /** Whether inode numbers and ctimes are left out of the comparison with the parent. */
  public boolean ignoreInode() {
    return ignoreInode;
  }

  /** Whether ctimes are left out of the comparison with the parent. */
  public boolean ignoreCtime() {
    return ignoreCtime;
  }

  /** Whether given devices and pipes are read. */
  public boolean readSpecial() {
    return readSpecial;
  }

  /** The snapshot to compare with, if one was chosen. */
  public Optional<String> parent() {
    return Optional.ofNullable(parent);
  }

  /** Whether nothing is stored. */
  public boolean dryRun() {
    return dryRun;
  }

  /** The test that a hinted boundary must pass. */
  public Hints hints() {
    return hints;
  }

  /** The snapshot's tags. */
  public List<String> tags() {
    return tags;
  }

  /** The snapshot's host, if one was chosen. */
  public Optional<String> host() {
    return Optional.ofNullable(host);
  }

  /** The snapshot's time, if one was chosen. */
  public Optional<Instant> time() {
    return Optional.ofNullable(time);
  }

  private static boolean isText(String text) {
    return text.codePoints()
        .noneMatch(c -> Character.isISOControl(c) || Character.getType(c) == Character.SURROGATE);
  }

  private BackupOptions with(Consumer<BackupOptions> change) {
    BackupOptions copy = new BackupOptions();
    copy.progressListener = progressListener;
    copy.problemListener = problemListener;
    copy.fileListener = fileListener;
    copy.excludes = excludes;
    copy.excludeCaches = excludeCaches;
    copy.oneFileSystem = oneFileSystem;
    copy.skipMissing = skipMissing;
    copy.force = force;
    copy.ignoreInode = ignoreInode;
    copy.ignoreCtime = ignoreCtime;
    copy.readSpecial = readSpecial;
    copy.dryRun = dryRun;
    copy.hints = hints;
    copy.tags = tags;
    copy.parent = parent;
    copy.host = host;
    copy.time = time;
    change.accept(copy);
    return copy;
  }
}
