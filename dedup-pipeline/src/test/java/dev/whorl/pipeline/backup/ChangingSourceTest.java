package dev.whorl.pipeline.backup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Holes;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChangingSourceTest {
  @Test
  void filesThatChangeOrVanishUnderABackupAreNamed(@TempDir Path temp) throws IOException {
    Path source = Files.createDirectory(temp.resolve("source"));
    for (String name : List.of("changes", "stays", "vanishes")) {
      Files.writeString(source.resolve(name), name);
    }
    ContentStore.create(Disk.local(), temp.resolve("repository"), ContentOptions.defaults())
        .close();
    try (ContentStore store =
        ContentStore.open(Disk.local(), temp.resolve("repository"), ContentOptions.defaults())) {
      Callable<?> meddle =
          () ->
              Files.deleteIfExists(source.resolve("vanishes"))
                  ? Files.writeString(source.resolve("changes"), "x")
                  : null;
      ContentStore meddling =
          proxy(
              ContentStore.class,
              (_, method, arguments) ->
                  method.getName().equals("writer")
                      ? afterEachWrite(store.writer(), meddle)
                      : method.invoke(store, arguments));

      BackupResult result =
          new Backup(meddling, BackupOptions.defaults())
              .savePaths(List.of(RawPath.of(source)), List.of());

      assertThat(result.problems())
          .extracting(Problem::message)
          .containsExactly(
              source + "/changes changed while it was being read",
              "cannot read " + source + "/vanishes: No such file or directory");
      assertThat(result.snapshot().files()).isEqualTo(2);

      BackupResult next =
          new Backup(store, BackupOptions.defaults())
              .savePaths(List.of(RawPath.of(source)), List.of());
      assertThat(List.of(next.changedFiles(), next.unchangedFiles(), next.bytesRead()))
          .containsExactly(1L, 1L, 1L);
    }
  }

  @Test
  void fileThatWasReadInTheTickOfItsLastChangeIsReadAgain(@TempDir Path temp) throws IOException {
    Path file = Files.writeString(temp.resolve("file"), "hot");
    Instant changed = ((FileTime) Files.getAttribute(file, "unix:ctime")).toInstant();
    List<RawPath> paths = List.of(RawPath.of(file));
    try (ContentStore store =
        ContentStore.create(Disk.local(), temp.resolve("repository"), ContentOptions.defaults())) {
      List<Long> bytesRead = new ArrayList<>();
      for (long millis : new long[] {5, 3000, 4000}) {
        Backup backup =
            new Backup(
                store, BackupOptions.defaults(), InstantSource.fixed(changed.plusMillis(millis)));
        bytesRead.add(backup.savePaths(paths, List.of()).bytesRead());
      }
      assertThat(bytesRead).containsExactly(3L, 3L, 0L);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "123456789, 19, false",
    "123456789, 21, true",
    "120000000, 29, false",
    "120000000, 31, true",
    "0, 2019, false",
    "0, 2021, true",
    "1, -3600000, false",
    "1, -100000000, true"
  })
  void coarserTimesTakeLongerToSettle(int nanos, long millisLater, boolean settled) {
    Timestamp changed = new Timestamp(1_700_000_000, nanos);
    Status status = new Status(FileType.FILE, 0644, 0, 0, 1, changed, changed, 1, 1, 1, 0);
    assertThat(
            new Settling(InstantSource.fixed(changed.toInstant().plusMillis(millisLater)))
                .isSettled(status))
        .isEqualTo(settled);
  }

  @Test
  void anInodeNumberAloneMakesNoHardLink() {
    Timestamp time = new Timestamp(1, 1);
    Status status = new Status(FileType.FILE, 0644, 0, 0, 1, time, time, 1, 7, 3, 0);
    ReadFile file =
        new ReadFile(
            status, proxy(ContentWriter.Pending.class, (_, _, _) -> null), Holes.NONE, List.of());
    HardLinks links = new HardLinks();
    links.remember(file);
    assertThat(links.find(new Status(FileType.FILE, 0644, 0, 0, 1, time, time, 2, 7, 3, 0)))
        .isNull();
    assertThat(links.find(status)).isSameAs(file);
    assertThat(links.find(status.withChanged(new Timestamp(1, 2)))).isNull();
  }

  private static ContentWriter afterEachWrite(ContentWriter writer, Callable<?> action) {
    return proxy(
        ContentWriter.class,
        (_, method, arguments) -> {
          Object result = method.invoke(writer, arguments);
          if (method.getName().equals("write")) {
            action.call();
          }
          return result;
        });
  }

  private static <T> T proxy(Class<T> type, java.lang.reflect.InvocationHandler handler) {
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }
}
