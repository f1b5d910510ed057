package dev.whorl.pipeline.catalog;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;

/**
 * Deletes the temporary indexes that this user's killed processes left. An index holds its lock
 * from before its log exists until it is closed, and a temporary one is never opened again. So one
 * with a log and a free lock is abandoned.
 */
final class AbandonedIndexes {
  /** How long a folder without a log may still be about to get one. */
  private static final Duration GRACE = Duration.ofMinutes(10);

  private AbandonedIndexes() {}

  static void deleteIn(Path parent) {
    try (DirectoryStream<Path> found =
        Files.newDirectoryStream(parent, AbandonedIndexes::hasTemporaryName)) {
      found.forEach(AbandonedIndexes::deleteIfAbandoned);
    } catch (IOException | DirectoryIteratorException _) {
      // A later command tries again.
    }
  }

  private static boolean hasTemporaryName(Path path) {
    String name = String.valueOf(path.getFileName());
    return name.startsWith(TemporaryDirectory.PREFIX)
        && name.substring(TemporaryDirectory.PREFIX.length()).matches("[0-9]+");
  }

  private static void deleteIfAbandoned(Path folder) {
    try {
      if (isOwnFolder(folder) && (Files.exists(folder.resolve("log")) || isOld(folder))) {
        Disk.local().lock(folder.resolve(IndexHome.LOCK)).close();
        TemporaryDirectory.delete(folder);
      }
    } catch (IOException | StorageException | UnsupportedOperationException _) {
      // It is in use, or another process has just deleted it.
    }
  }

  /** Another user could swap a folder of theirs for a link while it is being emptied. */
  private static boolean isOwnFolder(Path folder) throws IOException {
    return Files.isDirectory(folder, NOFOLLOW_LINKS)
        && Files.getAttribute(folder, "unix:uid", NOFOLLOW_LINKS)
            .equals(Files.getAttribute(Path.of("/proc/self"), "unix:uid"));
  }

  private static boolean isOld(Path folder) throws IOException {
    return Files.getLastModifiedTime(folder).toInstant().isBefore(Instant.now().minus(GRACE));
  }
}
