package dev.whorl.pipeline;

import dev.whorl.device.io.Disk;
import dev.whorl.flashcache.files.FileCache;
import dev.whorl.index.Lookup;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.storage.CachedStorage;
import dev.whorl.pipeline.storage.Limits;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.Site;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** How to open a repository. Immutable: each {@code with} method returns a changed copy. */
public final class RepositoryOptions {
  private static final RepositoryOptions DEFAULTS =
      new RepositoryOptions(ContentOptions.defaults(), null, 0, 0, _ -> {});

  private static final long MIN_LIMIT_BYTES = 16 << 10;

  private final ContentOptions content;

  private final @Nullable Map<String, String> variables;
  private final long uploadBytes;
  private final long downloadBytes;
  private final Consumer<String> warningListener;

  private RepositoryOptions(
      ContentOptions content,
      @Nullable Map<String, String> variables,
      long uploadBytes,
      long downloadBytes,
      Consumer<String> warningListener) {
    this.content = content;
    this.variables = variables;
    this.uploadBytes = uploadBytes;
    this.downloadBytes = downloadBytes;
    this.warningListener = warningListener;
  }

  private RepositoryOptions with(ContentOptions changed) {
    return new RepositoryOptions(changed, variables, uploadBytes, downloadBytes, warningListener);
  }

  /**
   * No password and no limits. The index of a folder lies in it, and that of a bucket in the user's
   * cache folder.
   */
  public static RepositoryOptions defaults() {
    return DEFAULTS;
  }

  /** Keeps the index in another folder, such as one on a faster device. */
  public RepositoryOptions withIndexDirectory(Path directory) {
    return with(content.withIndexDirectory(Objects.requireNonNull(directory)));
  }

  /**
   * Fixes the index's memory budget. By default it follows the repository's size, from 16 MiB up to
   * a quarter of the memory that the process may use. Some 3 bytes for each chunk keep the lookups
   * of new chunks off the device.
   *
   * @throws IllegalArgumentException if it is under 256 KiB
   */
  public RepositoryOptions withIndexMemoryBytes(long bytes) {
    return with(content.withIndexMemoryBytes(bytes));
  }

  /**
   * Sets how a backup or a copy looks its chunks up in the index. By default it chooses as it goes.
   * Chunks that wait under lazy lookup take 8 MiB of memory, and on a slow device up to 1 GiB in an
   * encrypted temporary file.
   */
  public RepositoryOptions withLookup(Lookup lookup) {
    return with(content.withIndex(content.index().withLookup(lookup)));
  }

  /**
   * Sets how many threads of each operation hash, compress and decompress, beside the caller's. By
   * default there is one for each processor, up to eight. Each takes a few MiB.
   *
   * @throws IllegalArgumentException if it is not from 1 to 256
   */
  public RepositoryOptions withWorkers(int workers) {
    return with(content.withThreads(workers));
  }

  /**
   * Sets the password. A repository that is created with one is encrypted, for good. The array is
   * copied, and passwords that differ only in Unicode's composed and decomposed forms are the same.
   *
   * @throws IllegalArgumentException if it is empty, or has over 65,536 characters
   */
  public RepositoryOptions withPassword(char[] password) {
    return with(content.withPassword(new Password(password), content.passwordCost()));
  }

  /**
   * Keeps what restoring, dumping, listing and comparing read of the containers in a cache on a
   * faster device, as it is stored: encrypted, if the repository is. Nothing else uses the cache.
   * Repositories may share one; while another process has it open, they read without it. A new
   * cache takes 1 GiB.
   */
  public RepositoryOptions withCache(Path directory) {
    return with(content.withCache(new CachedStorage.Setting(Objects.requireNonNull(directory), 0)));
  }

  /**
   * The same with a size. A cache of another size starts cold.
   *
   * @throws IllegalArgumentException if it is under 256 KiB, over 1 TiB, or too much for the heap
   */
  public RepositoryOptions withCache(Path directory, long sizeBytes) {
    FileCache.checkSize(sizeBytes);
    return with(
        content.withCache(new CachedStorage.Setting(Objects.requireNonNull(directory), sizeBytes)));
  }

  /**
   * Sets what stands in for the process's environment: the {@code AWS_*} and proxy variables, and
   * {@code XDG_CACHE_HOME} and {@code HOME}.
   */
  public RepositoryOptions withVariables(Map<String, String> environment) {
    return new RepositoryOptions(
        content, Map.copyOf(environment), uploadBytes, downloadBytes, warningListener);
  }

  /**
   * Limits the bytes a second that are written to the storage; 0 is no limit.
   *
   * @throws IllegalArgumentException if it is under 16 KiB, and not 0
   */
  public RepositoryOptions withUploadLimit(long bytesPerSecond) {
    return new RepositoryOptions(
        content, variables, checkedLimit(bytesPerSecond), downloadBytes, warningListener);
  }

  /** The same for what is read. */
  public RepositoryOptions withDownloadLimit(long bytesPerSecond) {
    return new RepositoryOptions(
        content, variables, uploadBytes, checkedLimit(bytesPerSecond), warningListener);
  }

  /**
   * Sets who hears, on any thread, that a new repository could not be made private, or that a new
   * file could not be opened to the other users of its folder. Each is told once, in a line that is
   * safe to print.
   */
  public RepositoryOptions withWarningListener(Consumer<String> listener) {
    return new RepositoryOptions(
        content, variables, uploadBytes, downloadBytes, Objects.requireNonNull(listener));
  }

  private static long checkedLimit(long bytes) {
    if (bytes != 0 && bytes < MIN_LIMIT_BYTES) {
      throw new IllegalArgumentException(
          "a limit is at least 16 KiB a second, not " + bytes + " bytes");
    }
    return bytes;
  }

  Site siteOf(Path folder) {
    return Site.of(Disk.local(), folder, Limits.of(uploadBytes, downloadBytes), warningListener);
  }

  Site siteOf(String location) {
    return Site.of(
        location,
        variables != null ? variables : System.getenv(),
        Limits.of(uploadBytes, downloadBytes),
        warningListener);
  }

  /** The index's folder, if one was set. */
  public Optional<Path> indexDirectory() {
    return Optional.ofNullable(content.indexDirectory());
  }

  ContentOptions content() {
    return content;
  }
}
