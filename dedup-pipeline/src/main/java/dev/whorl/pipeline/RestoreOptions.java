package dev.whorl.pipeline;

import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.select.ExactPaths;
import dev.whorl.pipeline.select.PathPatterns;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** How to restore. Immutable: each {@code with} method returns a changed copy. */
public final class RestoreOptions {
  /**
   * Which of the files that are in the target already may be replaced. A folder is never replaced,
   * and always gets its mode, owner, time and attributes.
   */
  public enum Overwrite {
    /** All. */
    ALWAYS,
    /**
     * Those whose type, size or modification time differs. The others keep their content unread,
     * and get their mode, owner and attributes.
     */
    IF_CHANGED,
    /** Those that were modified before the snapshot's file. */
    IF_NEWER,
    /** None. */
    NEVER
  }

  /** The least memory that a restore can work in: 8 MiB. */
  public static final long MINIMUM_MEMORY_BYTES = ReadBudget.MINIMUM_BYTES;

  private static final RestoreOptions DEFAULTS = new RestoreOptions();

  private Overwrite overwrite = Overwrite.ALWAYS;
  private long memoryBytes = ReadBudget.DEFAULT_BYTES;
  private List<RawPath> includes = List.of();
  private List<RawPath> excludes = List.of();
  private @Nullable ProgressListener progressListener;
  private @Nullable ProblemListener problemListener;
  private @Nullable Consumer<String> warningListener;

  private RestoreOptions() {}

  /** Everything, over what is there, in 64 MiB, and no listeners. */
  public static RestoreOptions defaults() {
    return DEFAULTS;
  }

  /** Sets which files may be replaced. */
  public RestoreOptions withOverwrite(Overwrite which) {
    RestoreOptions changed = copy();
    changed.overwrite = Objects.requireNonNull(which);
    return changed;
  }

  /**
   * Restores only what these patterns match, with the folders above and all that is below it; or
   * everything, if there are none. They are written as those of a backup, and matched against
   * {@link SnapshotEntry#path}. If one matches nothing, the restore fails before it writes. A
   * malformed pattern, such as {@code a[b}, matches only the path that it spells.
   *
   * @throws IllegalArgumentException if a pattern is empty or too long
   */
  public RestoreOptions withIncludes(List<RawPath> patterns) {
    RestoreOptions changed = copy();
    changed.includes = checked(patterns);
    return changed;
  }

  /**
   * Leaves out what these patterns match, even if it is included. In all else they are as for
   * {@link #withIncludes}.
   *
   * @throws IllegalArgumentException if a pattern is empty or too long
   */
  public RestoreOptions withExcludes(List<RawPath> patterns) {
    RestoreOptions changed = copy();
    changed.excludes = checked(patterns);
    return changed;
  }

  /**
   * Sets the memory for reading, caching and assembling the files' data. More saves reads where a
   * snapshot is spread over many backups. No more is used than half of {@link Runtime#maxMemory}.
   *
   * @throws IllegalArgumentException if it is less than {@link #MINIMUM_MEMORY_BYTES}
   */
  public RestoreOptions withMemoryBytes(long bytes) {
    RestoreOptions changed = copy();
    changed.memoryBytes = ReadBudget.checked(bytes);
    return changed;
  }

  /** Sets who hears of progress. */
  public RestoreOptions withProgressListener(ProgressListener listener) {
    RestoreOptions changed = copy();
    changed.progressListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** Sets who hears of each problem as it is found. */
  public RestoreOptions withProblemListener(ProblemListener listener) {
    RestoreOptions changed = copy();
    changed.problemListener = Objects.requireNonNull(listener);
    return changed;
  }

  /**
   * Sets who hears of each {@linkplain RestoreResult#warnings warning}, on any thread but one at a
   * time. It hears of a replacement beforehand, and can end the restore by throwing.
   */
  public RestoreOptions withWarningListener(Consumer<String> listener) {
    RestoreOptions changed = copy();
    changed.warningListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** Which files may be replaced. */
  public Overwrite overwrite() {
    return overwrite;
  }

  /** The memory for the files' data. */
  public long memoryBytes() {
    return memoryBytes;
  }

  /** The patterns of what to restore. */
  public List<RawPath> includes() {
    return includes;
  }

  /** The patterns of what to leave out. */
  public List<RawPath> excludes() {
    return excludes;
  }

  /** Who hears of progress. */
  public Optional<ProgressListener> progressListener() {
    return Optional.ofNullable(progressListener);
  }

  /** Who hears of problems. */
  public Optional<ProblemListener> problemListener() {
    return Optional.ofNullable(problemListener);
  }

  /** Who hears of warnings. */
  public Optional<Consumer<String>> warningListener() {
    return Optional.ofNullable(warningListener);
  }

  private static List<RawPath> checked(List<RawPath> patterns) {
    List<RawPath> copy = List.copyOf(patterns);
    PathPatterns _ = PathPatterns.of(ExactPaths.quoteMalformed(copy));
    return copy;
  }

  private RestoreOptions copy() {
    RestoreOptions copy = new RestoreOptions();
    copy.progressListener = progressListener;
    copy.problemListener = problemListener;
    copy.warningListener = warningListener;
    copy.overwrite = overwrite;
    copy.memoryBytes = memoryBytes;
    copy.includes = includes;
    copy.excludes = excludes;
    return copy;
  }
}
