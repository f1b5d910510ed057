package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.io.Pages;
import dev.whorl.device.testing.ChildJvm;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Opening and closing, in this process and in others. */
public interface OpeningContract extends Subject {
  @EverySetup
  default void useAfterCloseThrows(IndexOptions options, @TempDir Path directory) {
    FingerprintIndex index = open(directory, options);
    fill(index, 0, 10);
    FingerprintStream stream = index.stream((_, _) -> {});
    index.close();
    index.close();
    for (Runnable call :
        List.<Runnable>of(
            index::size,
            index::sync,
            index::compact,
            index::check,
            index::statistics,
            () -> index.get(key(1)),
            () -> index.getAll(key(1), 1, new long[1]),
            () -> index.getAll(key(1), 0, new long[0]),
            () -> index.putIfAbsent(key(1), 1),
            () -> index.putAllIfAbsent(key(1), 1, new long[1], new long[1]),
            () -> index.put(key(1), 1),
            () -> index.remove(key(1)),
            () -> index.forEach((_, _) -> {}),
            () -> index.stream((_, _) -> {}),
            () -> stream.submit(key(1), 0, 1))) {
      assertThatThrownBy(call::run)
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContaining("closed");
    }
    stream.close();
  }

  @Test
  default void anIterationThatOutlivesItsIndexLeavesTheNextOpeningAlone(@TempDir Path directory) {
    FingerprintIndex first = open(directory);
    fill(first, 0, 1);
    assertThatThrownBy(
            () ->
                first.forEach(
                    (_, _) -> {
                      first.close();
                      try (FingerprintIndex second = open(directory)) {
                        fill(second, 1, 20_000);
                      }
                    }))
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContaining("closed");
    try (FingerprintIndex third = open(directory)) {
      assertFilled(third, 20_000);
    }
  }

  @Test
  default void aSecondOpenerIsRefusedAndHarmsNothing(@TempDir Path directory) throws IOException {
    try (FingerprintIndex index = open(directory)) {
      fill(index, 0, 100);
      assertThatThrownBy(() -> open(directory))
          .isInstanceOf(LockedException.class)
          .hasMessageContainingAll(directory.toString(), "this process");
      // Each of these opens files, and closing one that is the lock's would release it.
      index.statistics();
      index.compact();
      try (ChildJvm child = Tenant.start(this, directory)) {
        assertThat(Tenant.report(child)).contains(directory.toString(), "another process");
      }
      assertFilled(index, 100);
    }
  }

  @Test
  default void aKilledProcessLeavesNoLockAndAllThatItSynced(@TempDir Path directory)
      throws IOException {
    try (ChildJvm child = Tenant.start(this, directory)) {
      assertThat(Tenant.report(child)).isEqualTo("ready");
      assertThatThrownBy(() -> open(directory))
          .isInstanceOf(LockedException.class)
          .hasMessageContaining("another process");
      child.kill();
    }
    try (FingerprintIndex index = open(directory)) {
      assertThat(index.size()).isBetween(3000L, 6000L);
      assertFilled(index, (int) index.size());
      fill(index, index.size(), 7000);
      assertFilled(index, 7000);
    }
  }

  @Test
  default void optionsThatContradictTheIndexAreRefused(@TempDir Path directory) throws IOException {
    assertThat(FingerprintIndex.exists(directory)).isFalse();
    open(directory).close();
    assertThat(FingerprintIndex.exists(directory)).isTrue();
    Map<String, ByteBuffer> before = Directories.read(directory);
    assertThatThrownBy(() -> open(directory, IndexOptions.defaults().withFingerprintBytes(20)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll("32", "20");
    assertThatThrownBy(
            () ->
                FingerprintIndex.open(
                    directory,
                    IndexOptions.defaults().withStore(store() == Store.PM ? Store.SSD : Store.PM)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("migrate");
    assertThat(Directories.read(directory)).isEqualTo(before);
    try (FingerprintIndex index = FingerprintIndex.open(directory)) {
      assertThat(index.statistics().store()).isEqualTo(store());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"notes.txt", "log", "table", "checkpoint"})
  default void aForeignDirectoryIsRefusedUntouched(String name, @TempDir Path directory)
      throws IOException {
    Files.writeString(
        directory.resolve(name), "Somebody else's file, which must stay as it is.\n".repeat(500));
    Map<String, ByteBuffer> before = Directories.read(directory);
    assertThatThrownBy(() -> open(directory))
        .isInstanceOf(ForeignFileException.class)
        .hasMessageContaining(directory.toString());
    assertThat(Directories.read(directory).keySet()).containsExactly(name);
    assertThat(Directories.read(directory)).isEqualTo(before);
  }

  @ParameterizedTest
  @ValueSource(strings = {"log", "checkpoint"})
  default void aNewerFormatIsRefusedUntouched(String name, @TempDir Path directory)
      throws IOException {
    try (FingerprintIndex index = open(directory)) {
      fill(index, 0, 1000);
    }
    Directories.raiseFormat(
        directory.resolve(name),
        name.equals("log") ? new int[] {0, 2 * Pages.BYTES} : new int[] {0});
    Map<String, ByteBuffer> before = Directories.read(directory);
    assertThatThrownBy(() -> open(directory))
        .isInstanceOf(NewerFormatException.class)
        .hasMessageContainingAll(directory.resolve(name).toString(), "upgrade");
    Map<String, ByteBuffer> after = Directories.read(directory);
    assertThat(after.keySet()).isEqualTo(before.keySet());
    before.forEach(
        (file, bytes) -> assertThat(after.get(file)).as(file).isEqualByComparingTo(bytes));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  default void itRunsOnEitherPathWithNoFlagAndNoWarning(boolean modules, @TempDir Path directory)
      throws IOException {
    String guest = Guest.class.getName().replace('.', '/') + ".class";
    Path application = directory.resolve("application");
    // In its own package, on the class path, the guest sees just what the modules export.
    try (InputStream bytes = Guest.class.getResourceAsStream("/" + guest)) {
      Files.createDirectories(application.resolve(guest).getParent());
      Files.copy(bytes, application.resolve(guest));
    }
    String whorl =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator, -1))
            .filter(entry -> entry.matches(".*/(classes|whorl-[^/]*(?<!-tests)\\.jar)"))
            .collect(Collectors.joining(File.pathSeparator));
    // An application module would say "requires" where this says "--add-modules".
    List<String> line =
        new ArrayList<>(
            modules
                ? List.of(
                    "-p", whorl, "--add-modules", "dev.whorl.index", "-cp", application.toString())
                : List.of("-cp", application + File.pathSeparator + whorl));
    line.addAll(
        List.of(Guest.class.getName(), directory.resolve("index").toString(), store().name()));
    try (ChildJvm child = ChildJvm.start(line)) {
      assertThat(child.readAll()).containsExactly(modules + " 49995000 []");
    }
  }
}
