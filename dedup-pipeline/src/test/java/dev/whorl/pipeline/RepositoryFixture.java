package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A new repository, a folder to back up, and a place to restore to. */
abstract class RepositoryFixture {
  @TempDir Path temp;
  Path source;
  Path target;
  Path location;
  Repository repository;

  @BeforeEach
  final void create() throws IOException {
    temp = temp.toRealPath();
    source = Files.createDirectory(temp.resolve("source"));
    target = temp.resolve("target");
    location = temp.resolve("repository");
    repository = Repository.init(location);
  }

  @AfterEach
  final void close() {
    repository.close();
  }

  /** Where a restore puts what lay at {@code path}. */
  final Path restored(Path path) {
    return target.resolve(path.getRoot().relativize(path));
  }

  final BackupResult backup(String... paths) {
    return repository.backup(Stream.of(paths).map(RawPath::of).toList(), BackupOptions.defaults());
  }

  final List<String> listing(Snapshot snapshot) {
    List<String> paths = new ArrayList<>();
    assertThat(repository.list(snapshot, entry -> paths.add(entry.path().toString())).problems())
        .isEmpty();
    return paths;
  }

  /** The paths under the source, relative to it. */
  final List<String> listingOfSource(Snapshot snapshot) {
    String prefix = source.toString().substring(1) + "/";
    return listing(snapshot).stream()
        .filter(path -> path.startsWith(prefix))
        .map(path -> path.substring(prefix.length()))
        .toList();
  }

  static byte[] randomBytes(Random random, int count) {
    byte[] bytes = new byte[count];
    random.nextBytes(bytes);
    return bytes;
  }
}
