package dev.whorl.pipeline;

import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to open a repository. Immutable: each {@code with} method returns a changed copy. */
public final class RepositoryOptions {
  private static final RepositoryOptions DEFAULTS = new RepositoryOptions(null);

  private final @Nullable Path indexDirectory;

  private RepositoryOptions(@Nullable Path indexDirectory) {
    this.indexDirectory = indexDirectory;
  }

  /** The index lies in the repository, under {@code index/}. */
  public static RepositoryOptions defaults() {
    return DEFAULTS;
  }

  /** Keeps the index in another folder, such as one on a faster device. */
  public RepositoryOptions withIndexDirectory(Path directory) {
    return new RepositoryOptions(Objects.requireNonNull(directory));
  }

  /** The index's folder, if one was set. */
  public Optional<Path> indexDirectory() {
    return Optional.ofNullable(indexDirectory);
  }
}
