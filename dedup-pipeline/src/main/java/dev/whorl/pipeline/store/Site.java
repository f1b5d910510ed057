package dev.whorl.pipeline.store;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.lease.Owner;
import dev.whorl.pipeline.s3.Bucket;
import dev.whorl.pipeline.s3.S3Storage;
import dev.whorl.pipeline.storage.DirectoryStorage;
import dev.whorl.pipeline.storage.Limits;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.storage.Twins;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Where a repository lies, and how this process reaches it.
 *
 * @param disk holds the index, any cache, and the folder
 * @param folder null for a repository that is not in one
 * @param indexHome gives the default folder of the index, for a repository's id
 */
public record Site(
    Storage storage,
    Disk disk,
    @Nullable Path folder,
    Function<String, Path> indexHome,
    Supplier<Owner> owner) {
  public static Site of(Disk disk, Path folder) {
    return of(disk, folder, Limits.of(0, 0));
  }

  public static Site of(Disk disk, Path folder, Limits limits) {
    return of(disk, folder, limits, _ -> {});
  }

  public static Site of(Disk disk, Path folder, Limits limits, Consumer<String> warnings) {
    return new Site(
        new DirectoryStorage(disk, folder, limits, warnings),
        disk,
        folder,
        _ -> folder.resolve("index"),
        Owner::current);
  }

  /**
   * A folder or a bucket.
   *
   * @throws IllegalArgumentException if the location is a malformed address
   */
  public static Site of(String location, Map<String, String> variables, Limits limits) {
    return of(location, variables, limits, _ -> {});
  }

  /** The same, with a listener for the storage's warnings. */
  public static Site of(
      String location, Map<String, String> variables, Limits limits, Consumer<String> warnings) {
    if (!Bucket.isAddress(location)) {
      return of(Disk.local(), Path.of(location), limits, warnings);
    }
    Bucket bucket = Bucket.parse(location);
    try {
      return new Site(
          S3Storage.open(bucket, variables, limits),
          Disk.local(),
          null,
          id -> localIndex(variables, id),
          Owner::current);
    } catch (NoClassDefFoundError e) {
      throw new StorageException(
          "S3 needs the libraries software.amazon.awssdk:s3 and url-connection-client",
          new IOException(e));
    }
  }

  private static Path localIndex(Map<String, String> variables, String id) {
    String cache = variables.getOrDefault("XDG_CACHE_HOME", "");
    String home = variables.getOrDefault("HOME", "");
    Path base =
        cache.startsWith("/")
            ? Path.of(cache)
            : Path.of(home.isEmpty() ? System.getProperty("user.home") : home, ".cache");
    return base.resolve("whorl").resolve(id);
  }

  public String name() {
    return storage.describe("");
  }

  /** Whether there is a repository's config. */
  public boolean holdsRepository() {
    if (folder != null) {
      return !Files.isRegularFile(folder)
          && (disk.exists(folder.resolve(Config.NAME))
              || disk.exists(folder.resolve(Twins.spareOf(Config.NAME))));
    }
    return new Twins(storage).exists(Config.NAME);
  }
}
