package dev.whorl.pipeline.repository;

import dev.whorl.device.io.Failures;
import dev.whorl.pipeline.RepositoryStatistics;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import dev.whorl.pipeline.store.ContentStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The sums over a repository's snapshots, containers and index. */
record Statistics(
    long snapshots,
    long files,
    long logicalBytes,
    long containers,
    long chunks,
    long uniqueBytes,
    long storedBytes,
    long indexBytes)
    implements RepositoryStatistics {
  static Statistics of(ContentStore store, List<StoredSnapshot> snapshots) {
    ContentStore.Totals totals = store.totals();
    return new Statistics(
        snapshots.size(),
        snapshots.stream().mapToLong(Snapshot::files).sum(),
        snapshots.stream().mapToLong(Snapshot::bytes).sum(),
        totals.containers(),
        totals.chunks(),
        totals.chunkBytes(),
        totals.storedBytes() + snapshots.stream().mapToLong(StoredSnapshot::storedBytes).sum(),
        sizeOf(store.indexDirectory()));
  }

  /** A file that a running backup removes meanwhile counts as empty. */
  private static long sizeOf(Path folder) {
    try (Stream<Path> files = Files.list(folder)) {
      long bytes = 0;
      for (Path file : files.toList()) {
        bytes +=
            Files.isDirectory(file, java.nio.file.LinkOption.NOFOLLOW_LINKS)
                ? sizeOf(file)
                : lengthOf(file);
      }
      return bytes;
    } catch (NoSuchFileException _) {
      return 0;
    } catch (IOException e) {
      throw Failures.of("list", folder, e);
    }
  }

  private static long lengthOf(Path file) throws IOException {
    try {
      return Files.size(file);
    } catch (NoSuchFileException _) {
      return 0;
    }
  }
}
