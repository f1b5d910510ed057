package dev.whorl.pipeline;

import dev.whorl.flashcache.files.FileCache;
import dev.whorl.pipeline.content.ContentOptions;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.storage.CachedStorage;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;

/** How to open a repository. Immutable: each {@code with} method returns a changed copy. */
public final class RepositoryOptions {
  private static final RepositoryOptions DEFAULTS =
      new RepositoryOptions(ContentOptions.defaults());

  private final ContentOptions content;

  private RepositoryOptions(ContentOptions content) {
    this.content = content;
  }

  /** No password, and the index in the repository, under {@code index/}. */
  public static RepositoryOptions defaults() {
    return DEFAULTS;
  }

  /** Keeps the index in another folder, such as one on a faster device. */
  public RepositoryOptions withIndexDirectory(Path directory) {
    return new RepositoryOptions(content.withIndexDirectory(Objects.requireNonNull(directory)));
  }

  /**
   * Sets the password. A repository that is created with one is encrypted, for good. The array is
   * copied, and passwords that differ only in Unicode's composed and decomposed forms are the same.
   *
   * @throws IllegalArgumentException if it is empty, or has over 65,536 characters
   */
  public RepositoryOptions withPassword(char[] password) {
    return new RepositoryOptions(
        content.withPassword(new Password(password), content.passwordCost()));
  }

  /**
   * Keeps what restoring, dumping, listing and comparing read of the containers in a cache on a
   * faster device, as it is stored: encrypted, if the repository is. Nothing else uses the cache.
   * Repositories may share one; while another process has it open, they read without it. A new
   * cache takes 1 GiB.
   */
  public RepositoryOptions withCache(Path directory) {
    return new RepositoryOptions(
        content.withCache(new CachedStorage.Setting(Objects.requireNonNull(directory), 0)));
  }

  /**
   * The same with a size. A cache of another size starts cold.
   *
   * @throws IllegalArgumentException if it is under 256 KiB, over 1 TiB, or too much for the heap
   */
  public RepositoryOptions withCache(Path directory, long sizeBytes) {
    FileCache.checkSize(sizeBytes);
    return new RepositoryOptions(
        content.withCache(new CachedStorage.Setting(Objects.requireNonNull(directory), sizeBytes)));
  }

  /** The index's folder, if one was set. */
  public Optional<Path> indexDirectory() {
    return Optional.ofNullable(content.indexDirectory());
  }

  ContentOptions content() {
    return content;
  }
}
