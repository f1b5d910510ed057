package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.testing.Seeds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;

/** Past its first files, a backup fetches them on other threads. */
class BackupManyFilesTest extends RepositoryFixture {
  private static final int FILES = 900;

  private void makeFiles(Random random) throws IOException {
    for (int file = 0; file < FILES; file++) {
      // Large folders, and then more small ones than a batch may hold open.
      Path folder = source.resolve(String.format("%03d", file < 800 ? file / 100 : file));
      int size = random.nextInt(file % 97 == 0 ? 3 << 20 : 3000);
      Files.write(
          Files.createDirectories(folder).resolve(String.format("%03d", file)),
          randomBytes(random, size));
    }
  }

  @Test
  void everyKindOfFileComesBackAndOnlyChangedOnesAreReadAgain() throws Exception {
    makeFiles(new Random(Seeds.next("everyKindOfFileComesBackAndOnlyChangedOnesAreReadAgain")));
    Shell.run(
        source,
        """
        cd 005; : >empty; ln -s 500 link; ln 501 ../006/linked; mkfifo pipe
        truncate -s 1M sparse; echo end >>sparse; echo text >marked; setfattr -n user.a -v b marked
        sleep 0.05
        """);

    BackupResult first = backup(source.toString());
    repository.restore(first.snapshot(), target);

    assertThat(first.problems()).isEmpty();
    assertThat(Shell.describe(restored(source))).isEqualTo(Shell.describe(source));
    assertThat(
            Shell.run(
                restored(source).resolve("005"),
                "stat -c %h 501; getfattr --only-values -n user.a marked; (($(stat -c %b sparse) < 100))"))
        .isEqualTo("2\nb");

    Files.writeString(source.resolve("007/700"), "changed");
    BackupResult second = backup(source.toString());
    assertThat(List.of(second.changedFiles(), second.unchangedFiles(), second.bytesRead()))
        .containsExactly(1L, first.newFiles() - 1, 7L);
  }

  @Test
  void filesAreReportedInOrderAndOneThatVanishesIsNamed() throws Exception {
    makeFiles(new Random(Seeds.next("filesAreReportedInOrderAndOneThatVanishesIsNamed")));
    Shell.run(source, "mkdir last; cd last; for n in {1000..1999}; do echo $n >$n; done");
    List<String> seen = new ArrayList<>();
    BackupOptions options =
        BackupOptions.defaults()
            .withFileListener(
                (path, _) -> {
                  seen.add(path.toString());
                  if (path.toString().endsWith("/last/1000")) {
                    assertThat(source.resolve("last/1900").toFile().delete()).isTrue();
                  }
                });

    BackupResult result = repository.backup(List.of(RawPath.of(source)), options);

    assertThat(seen).hasSize(FILES + 999).isSorted();
    assertThat(result.problems())
        .extracting(Problem::message)
        .containsExactly("cannot read " + source + "/last/1900: No such file or directory");
  }

  @Test
  void backupThatIsEndedLeavesNoFolderOpen() throws Exception {
    makeFiles(new Random(Seeds.next("backupThatIsEndedLeavesNoFolderOpen")));
    BackupOptions options =
        BackupOptions.defaults()
            .withFileListener(
                (path, _) -> {
                  if (path.toString().endsWith("/500")) {
                    throw new CancellationException("enough");
                  }
                });

    assertThatThrownBy(() -> repository.backup(List.of(RawPath.of(source)), options))
        .hasMessage("enough");

    assertThat(Shell.run(temp, "ls -l /proc/$PPID/fd || true"))
        .contains("->")
        .doesNotContain(source.toString());
  }
}
