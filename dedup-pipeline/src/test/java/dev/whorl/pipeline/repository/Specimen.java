package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.CheckOptions;
import dev.whorl.pipeline.CheckResult;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RestoreResult;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.content.EngineOpener;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * A small repository on any disk, with the files that each snapshot must hold. Its snapshots share
 * some files, so that forgetting one leaves containers partly live.
 */
final class Specimen {
  private static final Password.Cost CHEAP = new Password.Cost(8, 1, 1);

  final ContentOptions options;
  final Random random;

  /** By tag, as a snapshot that was cut short has an id that nobody was told. */
  private final Map<String, Map<String, byte[]>> expected = new HashMap<>();

  private final Path scratch;
  private final Map<String, byte[]> files = new TreeMap<>();

  Specimen(Path scratch, boolean encrypted, String test) {
    this.scratch = scratch;
    random = new Random(Seeds.next(test));
    options =
        ContentOptions.defaults()
            .withIndex(IndexOptions.defaults().withStore(Store.SSD).withMemoryBytes(4 << 20))
            .withPassword(encrypted ? password("secret") : null, CHEAP);
  }

  static Password password(String text) {
    return new Password(text.toCharArray());
  }

  Repository create(Disk disk, Path directory) {
    return new OpenRepository(
        ContentStore.create(Site.of(disk, directory), options, EngineOpener.MEASURING));
  }

  Repository open(Disk disk, Path directory) {
    return new OpenRepository(
        ContentStore.open(Site.of(disk, directory), options, EngineOpener.MEASURING));
  }

  Repository open(Path directory) {
    return OpenRepository.open(Site.of(Disk.local(), directory), options);
  }

  Repository open(CrashingDisk disk) {
    return open(disk, disk.root());
  }

  Path source() {
    return scratch.resolve("source");
  }

  /** Gives each of these files new noise. */
  void write(int bytes, String... names) throws IOException {
    for (String name : names) {
      byte[] noise = new byte[bytes];
      random.nextBytes(noise);
      write(name, noise);
    }
  }

  void write(String name, byte[] bytes) throws IOException {
    Files.createDirectories(source().resolve(name).getParent());
    Files.write(source().resolve(name), bytes);
    files.put(name, bytes);
  }

  BackupResult backup(Repository repository, String tag) {
    expected.put(tag, Map.copyOf(files));
    BackupResult result =
        repository.backup(
            List.of(RawPath.of(source())), BackupOptions.defaults().withTags(List.of(tag)));
    assertThat(result.problems()).isEmpty();
    return result;
  }

  /** Saves the snapshots "old" and "new". */
  void fill(Repository repository) throws IOException {
    write(60_000, "a/kept", "a/replaced", "b/kept");
    write("text", "a secret line of text\n".repeat(3000).getBytes(StandardCharsets.US_ASCII));
    backup(repository, "old");
    write(60_000, "a/replaced", "c/added");
    backup(repository, "new");
  }

  static Snapshot tagged(Repository repository, String tag) {
    return repository.snapshots(_ -> {}).stream()
        .filter(snapshot -> snapshot.tags().contains(tag))
        .findFirst()
        .orElseThrow();
  }

  static List<String> tags(Repository repository) {
    return repository.snapshots().stream().map(snapshot -> snapshot.tags().getFirst()).toList();
  }

  /**
   * Restores a snapshot, fails on any wrong byte or any loss that goes unreported, and returns the
   * files that are missing.
   */
  Set<String> restore(Repository repository, Snapshot snapshot) {
    try {
      Path target = Files.createTempDirectory(scratch, "target");
      RestoreResult result = repository.restore(snapshot, target);
      Path root = target.resolve(source().getRoot().relativize(source()));
      Set<String> missing = new TreeSet<>();
      for (Map.Entry<String, byte[]> file : expected.get(snapshot.tags().getFirst()).entrySet()) {
        if (Files.exists(root.resolve(file.getKey()))) {
          assertThat(
                  Arrays.mismatch(Files.readAllBytes(root.resolve(file.getKey())), file.getValue()))
              .as("first wrong byte of %s", file.getKey())
              .isEqualTo(-1);
        } else {
          missing.add(file.getKey());
        }
      }
      assertThat(result.foundDamage())
          .as("%s lacks %s: %s", snapshot, missing, result.problems())
          .isEqualTo(!missing.isEmpty());
      delete(target);
      return missing;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Tells that a snapshot is meant to lack some files from now on. */
  void expectWithout(String tag, Set<String> lost) {
    Map<String, byte[]> rest = new HashMap<>(expected.get(tag));
    rest.keySet().removeAll(lost);
    expected.put(tag, rest);
  }

  void assertAllWhole(Repository repository) {
    for (Snapshot snapshot : repository.snapshots()) {
      assertThat(restore(repository, snapshot)).as("lost from %s", snapshot.tags()).isEmpty();
    }
  }

  static CheckResult checkAll(Repository repository) {
    return repository.check(CheckOptions.defaults().withReadShare(1));
  }

  /** The regular files under a folder, largest first. */
  static List<Path> filesIn(Path folder) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      return all.filter(Files::isRegularFile)
          .sorted(Comparator.comparingLong(file -> -file.toFile().length()))
          .toList();
    }
  }

  static long bytesIn(Path folder) throws IOException {
    return filesIn(folder).stream().mapToLong(file -> file.toFile().length()).sum();
  }

  static void flip(Path file, long at) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    bytes[(int) at] ^= 1;
    Files.write(file, bytes);
  }

  /** Copies a folder to a new place in the scratch folder. */
  Path copy(Path folder) throws IOException {
    Path copy = Files.createTempDirectory(scratch, "copy");
    for (Path file : filesIn(folder)) {
      Path to = copy.resolve(folder.relativize(file));
      Files.createDirectories(to.getParent());
      Files.copy(file, to);
    }
    return copy;
  }

  static void delete(Path folder) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    }
  }
}
