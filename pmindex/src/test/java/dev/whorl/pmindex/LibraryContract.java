package dev.whorl.pmindex;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.ChildJvm;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.contract.IndexContract;
import dev.whorl.pmindex.guest.Newcomer;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The contract of every store, less what a library cannot promise, and with what it adds. */
@Tag("optional-store")
abstract class LibraryContract extends IndexContract {
  /** More keys than the first file holds. */
  abstract int keysToGrow();

  /** The name of the library's jar, without its version. */
  abstract String artifact();

  /** How many rebuilds a killed process costs. */
  abstract int rebuildsAfterACrash();

  @Override
  public List<String> jvmFlags() {
    return List.of(
        "@" + Path.of(System.getProperty("whorl.root"), "pmindex/optional-stores.options"));
  }

  static byte[] key(long id) {
    return ByteBuffer.allocate(32).putLong(id).array();
  }

  static void fill(FingerprintIndex index, long from, long to) {
    LongStream.range(from, to).forEach(id -> index.put(key(id), id));
  }

  static void assertHolds(FingerprintIndex index, long from, long to) {
    assertThat(LongStream.range(from, to).filter(id -> index.get(key(id)) != id).limit(5))
        .isEmpty();
  }

  /** Not a test here: the libraries allocate. */
  @Override
  public void hotPathsAllocateNothing(IndexOptions options, Path directory) {}

  @Test
  void itGrowsUnderAReaderAndReopensElsewhereWithoutARebuild(@TempDir Path directory)
      throws Exception {
    int keys = keysToGrow();
    AtomicBoolean done = new AtomicBoolean();
    try (FingerprintIndex index = open(directory.resolve("here"));
        ExecutorService reader = Executors.newSingleThreadExecutor()) {
      fill(index, 0, 100);
      Future<?> reads =
          reader.submit(
              () -> {
                while (!done.get()) {
                  assertHolds(index, 0, 100);
                  LockSupport.parkNanos(100_000);
                }
              });
      try {
        fill(index, 100, keys);
      } finally {
        done.set(true);
      }
      reads.get();
    }
    Path moved = Files.move(directory.resolve("here"), directory.resolve("there"));
    assertThat(moved.resolve("table.0")).doesNotExist();
    assertThat(Files.readString(Path.of("/proc/self/maps"))).doesNotContain(directory.toString());
    try (FingerprintIndex index = open(moved)) {
      assertHolds(index, 0, keys);
      assertThat(index.statistics().replayedRecords()).isZero();
      assertThat(index.check()).isEmpty();
    }
  }

  /** Changes an index that has a checkpoint, syncs, changes more, and waits to be killed. */
  static final class Victim {
    public static void main(String[] arguments) throws IOException {
      try (FingerprintIndex index = FingerprintIndex.open(Path.of(arguments[0]))) {
        LongStream.range(0, 500).forEach(id -> index.remove(key(id)));
        fill(index, 10_000, 12_000);
        index.sync();
        LongStream.range(500, 510).forEach(id -> index.remove(key(id)));
        fill(index, 12_000, 14_000);
        System.out.println("ready");
        ChildJvm.awaitDeath();
      }
    }
  }

  @Test
  void aKillCostsARebuildOnlyWithoutTransactions(@TempDir Path directory) throws IOException {
    try (FingerprintIndex index = open(directory)) {
      fill(index, 0, 10_000);
    }
    try (ChildJvm child = start(jvmFlags(), _ -> true, Victim.class, directory)) {
      assertThat(child.readLine()).isEqualTo("ready");
      child.kill();
    }
    try (FingerprintIndex index = open(directory)) {
      assertThat(index.get(key(499))).isEqualTo(FingerprintIndex.ABSENT);
      assertHolds(index, 510, 12_000);
      assertThat(index.check()).hasSize(rebuildsAfterACrash());
    }
  }

  /** Here, with no flag and no other jar, the store says what it lacks and writes nothing. */
  @Override
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  public void itRunsOnEitherPathWithNoFlagAndNoWarning(boolean modules, @TempDir Path directory)
      throws IOException {
    Predicate<String> whorl = entry -> entry.matches(".*/(classes|whorl-[^/]*(?<!-tests)\\.jar)");
    List<String> flags =
        modules ? List.of("-p", classPath(whorl), "--add-modules", "dev.whorl.index") : List.of();
    Predicate<String> entries =
        entry -> entry.endsWith("/pmindex/target/test-classes") || (!modules && whorl.test(entry));
    try (ChildJvm child = start(flags, entries, Newcomer.class, directory.resolve("index"))) {
      assertThat(child.readAll()).singleElement().asString().contains("store needs", artifact());
    }
    assertThat(directory).isEmptyDirectory();
  }

  ChildJvm start(List<String> flags, Predicate<String> entries, Class<?> main, Path directory)
      throws IOException {
    List<String> line = new ArrayList<>(flags);
    line.addAll(
        List.of("-cp", classPath(entries), main.getName(), directory.toString(), store().name()));
    return ChildJvm.start(line);
  }

  private static String classPath(Predicate<String> wanted) {
    return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator, -1))
        .filter(wanted)
        .collect(Collectors.joining(File.pathSeparator));
  }
}
