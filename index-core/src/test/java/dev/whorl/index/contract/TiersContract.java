package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.fill;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An index whose table lies in a directory of its own. */
public interface TiersContract extends Subject {
  int TIERED_KEYS = 2000;

  private static IndexOptions tableIn(Path table) {
    return Setups.SMALL.withTableDirectory(table);
  }

  private void create(Path home, Path table) {
    try (FingerprintIndex index = open(home, tableIn(table))) {
      fill(index, 0, TIERED_KEYS);
    }
  }

  /** Opens an index that must be whole and use this table, and returns what it had to rebuild. */
  private List<String> reopen(Path home, IndexOptions options, Path table) {
    try (FingerprintIndex index = open(home, options)) {
      assertThat(index.statistics().tableDirectory()).isEqualTo(table);
      assertFilled(index, TIERED_KEYS);
      return index.check();
    }
  }

  /** The index must find its table unasked, and use it as it is. */
  private void assertSettled(Path home, Path table) {
    try (FingerprintIndex index = open(home, Setups.SMALL)) {
      assertThat(index.statistics().tableDirectory()).isEqualTo(table);
      assertThat(index.statistics().replayedRecords()).isZero();
      assertFilled(index, TIERED_KEYS);
      assertThat(index.check()).isEmpty();
    }
  }

  /** The opening must fail, and leave every file under the scratch directory as it was. */
  private void assertRefused(Path scratch, Path home, IndexOptions options, String... words)
      throws IOException {
    Map<Path, ByteBuffer> before = tree(scratch);
    assertThatThrownBy(() -> open(home, options).close())
        .isInstanceOf(ForeignFileException.class)
        .hasMessageContainingAll(words);
    Map<Path, ByteBuffer> after = tree(scratch);
    assertThat(after.keySet()).isEqualTo(before.keySet());
    assertThat(after.equals(before)).as("the files have their bytes").isTrue();
  }

  private static Map<Path, ByteBuffer> tree(Path root) throws IOException {
    Map<Path, ByteBuffer> files = new TreeMap<>();
    try (Stream<Path> paths = Files.walk(root)) {
      for (Path path : paths.toList()) {
        files.put(
            path,
            ByteBuffer.wrap(Files.isRegularFile(path) ? Files.readAllBytes(path) : new byte[0]));
      }
    }
    return files;
  }

  private static Path copy(Path from, Path to) throws IOException {
    Directories.restore(Files.createDirectory(to), Directories.read(from));
    return to;
  }

  private static void swap(Path one, Path other) throws IOException {
    Path aside = Files.move(one, one.resolveSibling("aside"));
    Files.move(other, one);
    Files.move(aside, other);
  }

  private static List<String> names(Path directory) {
    return Disk.local().list(directory).stream()
        .filter(name -> !name.equals("device-profile"))
        .toList();
  }

  @Test
  default void theLogStaysAtHomeAndAllThatIsDerivedLiesInTheTableDirectory(@TempDir Path scratch)
      throws IOException {
    Path home = scratch.resolve("home");
    Path table = scratch.resolve("new parent/fast ?#%20");
    create(home, table);
    for (int compactions = 0; compactions < 3; compactions++) {
      assertThat(names(home)).containsExactly("lock", "log", "tiers");
      assertThat(names(table))
          .contains("owner", compactions % 2 == 0 ? "checkpoint" : "checkpoint-b")
          .anyMatch(name -> name.startsWith("table"))
          .allMatch(name -> name.matches("owner|lock|activity|checkpoint(-b)?|table.*"));
      assertSettled(home, table);
      try (FingerprintIndex index = open(home, Setups.SMALL)) {
        assertThat(index.statistics().diskBytes()).isGreaterThan(Files.size(home.resolve("log")));
        index.compact();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  default void aLostTableDirectoryLosesNothingAndIsReportedOnce(
      boolean emptied, @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    Path home = scratch.resolve("home");
    Path table = scratch.resolve("fast");
    create(home, table);
    Directories.restore(table, Map.of());
    if (!emptied) {
      Files.delete(table);
    }
    assertThat(reopen(home, Setups.SMALL, table)).singleElement().asString().contains("was lost");
    assertSettled(home, table);
  }

  @Test
  default void aFolderThatIsSomebodyElsesIsRefusedAndNothingIsHarmed(
      @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    Path home = scratch.resolve("home");
    Path table = scratch.resolve("fast");
    Path other = scratch.resolve("other");
    Path othersTable = scratch.resolve("other-fast");
    create(home, table);
    create(other, othersTable);
    Path papers = Files.createDirectory(scratch.resolve("papers"));
    Files.writeString(papers.resolve("table.csv"), "mine");
    for (Path index : List.of(home, scratch.resolve("new"))) {
      assertRefused(scratch, index, tableIn(othersTable), "belongs to the index in " + other);
      assertRefused(scratch, index, tableIn(other), other.toString(), "not empty");
      assertRefused(scratch, index, tableIn(papers), papers.toString(), "not empty");
      assertRefused(scratch, index, tableIn(index.resolve("table")), "inside the other");
    }
    Path empty = Files.createDirectory(scratch.resolve("empty"));
    assertRefused(scratch, empty.resolve("index"), tableIn(empty), "inside the other");
    assertRefused(scratch, table, Setups.SMALL, table.toString(), "the table directory of one");
    assertThatThrownBy(() -> open(home, tableIn(papers.resolve("table.csv"))))
        .isInstanceOf(StorageException.class)
        .hasMessageContaining("table.csv");
    assertSettled(home, table);
    assertSettled(other, othersTable);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  default void swappedTableDirectoriesAreRefusedAndSwappedIndexesGoOn(
      boolean copied, @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    Path one = scratch.resolve("one");
    Path two = scratch.resolve("two");
    Path first = scratch.resolve("first");
    Path second = scratch.resolve("second");
    create(one, first);
    if (copied) {
      assertThat(reopen(copy(one, two), tableIn(second), second)).isEmpty();
    } else {
      create(two, second);
    }
    swap(first, second);
    assertRefused(scratch, one, Setups.SMALL, "belongs to the index in " + two);
    assertRefused(scratch, two, Setups.SMALL, "belongs to the index in " + one);
    swap(first, second);
    swap(one, two);
    assertSettled(one, second);
    assertSettled(two, first);
  }

  @Test
  default void aCopyOfTheIndexLeavesTheTableToTheOriginal(
      @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    Path home = Files.createDirectory(scratch.resolve("home"));
    Path table = scratch.resolve("fast");
    Path current = Files.createSymbolicLink(scratch.resolve("current"), home);
    create(current, table);
    Path copy = copy(home, scratch.resolve("copy"));
    assertRefused(scratch, copy, Setups.SMALL, "belongs to the index in " + home);
    Files.delete(current);
    Files.createSymbolicLink(current, copy);
    assertRefused(scratch, current, Setups.SMALL, "belongs to the index in " + home);

    assertThat(reopen(copy, tableIn(copy), copy)).isEmpty();
    assertSettled(copy, copy);
    assertSettled(home, table);
  }

  @Test
  default void theIndexAndItsTableDirectoryMayEachBeRenamed(
      @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    Path table = scratch.resolve("fast");
    create(scratch.resolve("home"), table);
    Path moved = Files.move(scratch.resolve("home"), scratch.resolve("moved"));
    assertSettled(moved, table);
    assertRefused(scratch, scratch.resolve("home"), tableIn(table), "the index in " + moved);

    Path renamed = Files.move(table, scratch.resolve("renamed"));
    try (FingerprintIndex index = open(moved, tableIn(renamed))) {
      assertThat(index.statistics().replayedRecords()).isZero();
    }
    assertSettled(moved, renamed);
    assertThat(table).doesNotExist();
  }

  @Test
  default void theTableMovesAwayAndOnAndComesHomeLeavingNothingBehind(
      @TempDir(factory = InMemory.class) Path scratch) {
    Path home = scratch.resolve("home");
    create(home, home);
    List<String> alone = names(home);
    assertThat(alone).doesNotContain("tiers", "owner");
    for (Path table : List.of(scratch.resolve("fast"), scratch.resolve("faster"))) {
      assertThat(reopen(home, tableIn(table), table)).isEmpty();
      assertThat(names(home)).containsExactly("lock", "log", "tiers");
      assertSettled(home, table);
    }
    assertThat(scratch.resolve("fast")).isEmptyDirectory();
    assertThat(reopen(home, tableIn(home), home)).isEmpty();
    assertThat(scratch.resolve("faster")).isEmptyDirectory();
    assertThat(names(home)).contains("checkpoint").doesNotContain("tiers", "owner");
    assertSettled(home, home);
  }

  @Test
  default void aMoveThatFailsLeavesTheTableWhereItWas(
      @TempDir(factory = InMemory.class) Path scratch) {
    Path home = scratch.resolve("home");
    Path table = scratch.resolve("fast");
    Path broken = scratch.resolve("broken");
    create(home, table);
    HookedDisk disk = new HookedDisk();
    disk.beforeEach(
        call -> {
          if (call.is(DiskCall.Kind.WRITE) && call.path().startsWith(broken)) {
            throw new StorageException("the device fails");
          }
        });
    assertThatThrownBy(() -> open(disk, home, tableIn(broken))).hasMessage("the device fails");
    assertSettled(home, table);
  }

  @Test
  default void aNewIndexInThePlaceOfADeletedOneStartsItsTableAnew(
      @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    Path home = scratch.resolve("home");
    Path table = scratch.resolve("fast");
    create(home, table);
    Directories.restore(home, Map.of());
    try (FingerprintIndex index = open(home, tableIn(table))) {
      assertFilled(index, 0);
      assertThat(index.check()).isEmpty();
    }
  }

  /** An index that cannot read where its table was builds one at home. */
  @ParameterizedTest
  @CsvSource({"home/tiers, false, home", "home/tiers, true, fast", "fast/owner, false, fast"})
  default void aDamagedLinkCostsARebuildThatIsReported(
      String link, boolean named, String expected, @TempDir(factory = InMemory.class) Path scratch)
      throws IOException {
    Path home = scratch.resolve("home");
    Path table = scratch.resolve("fast");
    create(home, table);
    Path file = scratch.resolve(link);
    for (int damage = 0; damage < 3; damage++) {
      reopen(home, tableIn(table), table);
      switch (damage) {
        case 0 -> Directories.flip(file, 0);
        case 1 -> Directories.flip(file, (int) Files.size(file) - 8);
        default -> Files.write(file, new byte[0]);
      }
      assertThat(reopen(home, named ? tableIn(table) : Setups.SMALL, scratch.resolve(expected)))
          .singleElement()
          .asString()
          .contains("table directory", "rebuilt");
      assertSettled(home, scratch.resolve(expected));
    }
  }

  @Test
  default void aMigrationKeepsTheTableDirectoryOrMovesToAnother(
      @TempDir(factory = InMemory.class) Path scratch) {
    Path home = scratch.resolve("home");
    Path table = scratch.resolve("fast");
    create(home, table);
    FingerprintIndex.migrate(home, Setups.SMALL.withStore(store())).close();
    assertThat(names(home)).containsExactly("lock", "log", "tiers");
    assertThat(List.of(home, table)).allMatch(each -> Files.exists(each.resolve("device-profile")));
    assertSettled(home, table);

    Path faster = scratch.resolve("faster");
    FingerprintIndex.migrate(home, tableIn(faster).withStore(store())).close();
    assertThat(table).isEmptyDirectory();
    assertSettled(home, faster);
    assertThatThrownBy(() -> FingerprintIndex.migrate(faster, Setups.SMALL))
        .isInstanceOf(ForeignFileException.class);
  }
}
