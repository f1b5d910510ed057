package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.Seeds;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RoundTripTest extends RepositoryFixture {
  @Test
  void randomTreeComesBackAndAddsNextToNothingTheSecondTime() throws Exception {
    Random random = new Random(Seeds.next("randomTree"));
    List<Path> folders = new ArrayList<>(List.of(source));
    // More folders than may wait open, and sizes on both sides of each buffer's.
    for (int i = 0; i < 700; i++) {
      folders.add(
          Files.createDirectory(folders.get(random.nextInt(folders.size())).resolve("d" + i)));
    }
    int[] edges = {0, 1, (256 << 10) - 1, 256 << 10, (256 << 10) + 1, 1 << 20, 9_000_001};
    long bytes = 0;
    for (int i = 0; i < 2000; i++) {
      int size = i < edges.length ? edges[i] : random.nextInt(1 << random.nextInt(16));
      Files.write(
          folders.get(random.nextInt(folders.size())).resolve("f" + i), randomBytes(random, size));
      bytes += size;
    }

    BackupResult saved = repository.backup(source);
    RestoreResult restored = repository.restore(saved.snapshot(), target);

    assertThat(saved.problems()).isEmpty();
    assertThat(restored.problems()).isEmpty();
    assertThat(Shell.describe(restored(source))).isEqualTo(Shell.describe(source));
    assertThat(List.of(saved.snapshot().files(), restored.files())).containsOnly(2000L);
    assertThat(List.of(saved.bytesRead(), saved.snapshot().bytes(), restored.bytes()))
        .containsOnly(bytes);
    assertThat(restored.folders())
        .isEqualTo(saved.snapshot().folders())
        .isEqualTo(700 + source.getNameCount());
    assertThat(repository.backup(source).bytesAdded()).isLessThan(bytes / 1000);
    assertThat(repository.check(CheckOptions.defaults().withReadShare(1)).problems()).isEmpty();
  }

  @Test
  void oddNamesModesTimesAndKindsComeBackAlsoOverAnEarlierRestore() throws Exception {
    Shell.run(
        source,
        """
        for name in $'not\\xffutf8' $'new\\nline' $'\\xc3\\xa9' $'e\\xcc\\x81' ' ' -- $(printf %0255d 1); do
          echo "$name" > "./$name"
        done
        mkdir empty sticky read-only; echo x > read-only/file; chmod 555 read-only; chmod 1777 sticky
        echo x > setuid; chmod 6755 setuid; echo x > open; chmod 666 open; echo x > closed; chmod 400 closed
        ln -s $'no\\xfe//where/' dangling; ln -s empty to-folder; mkfifo -m 640 pipe; ln open second-name
        touch -d '1960-01-02 03:04:05.123456789' open; touch -d '2300-01-01 00:00:00.5' empty
        touch -h -d '2001-01-01 01:01:01.000000001' dangling
        if [ $(id -u) = 0 ]; then chown -h 1234:4321 setuid dangling empty; chmod 6755 setuid; fi
        """);
    Snapshot snapshot = repository.backup(source).snapshot();

    for (int round = 0; round < 2; round++) {
      assertThat(repository.restore(snapshot, target).problems()).isEmpty();
      assertThat(Shell.describe(restored(source))).isEqualTo(Shell.describe(source));
    }
    assertThat(listingOfSource(snapshot)).contains("not\\xffutf8", "new\\x0aline", "pipe");
  }

  @Test
  void pathsLongerThanTheKernelTakesComeBack() throws Exception {
    String descend = "for i in $(seq 60); do %s cd $(printf %%0100d 1); done; ";
    try {
      Shell.run(source, descend.formatted("mkdir $(printf %0100d 1);") + "echo deep > file");
      assertThat(repository.restore(repository.backup(source).snapshot(), target).problems())
          .isEmpty();
      assertThat(Shell.run(restored(source), descend.formatted("") + "cat file"))
          .isEqualTo("deep\n");
    } finally {
      Shell.run(temp, "rm -rf source target");
    }
  }

  @Test
  void streamComesBackUnderItsName() throws IOException {
    byte[] bytes = randomBytes(new Random(Seeds.next("stream")), 3_000_000);
    BackupResult saved =
        repository.backup(
            new ByteArrayInputStream(bytes),
            RawPath.of("/../dumps/./db.sql"),
            BackupOptions.defaults());
    repository.restore(saved.snapshot(), target);

    assertThat(listing(saved.snapshot())).containsExactly("dumps", "dumps/db.sql");
    assertThat(target.resolve("dumps/db.sql")).hasBinaryContent(bytes);
    assertThat(saved.snapshot().bytes()).isEqualTo(bytes.length);
  }

  @Test
  void progressEndsAtTheTotals() throws IOException {
    Files.write(source.resolve("small"), new byte[10]);
    Files.write(source.resolve("large"), new byte[1_000_000]);
    List<Progress> saving = new ArrayList<>();
    List<Progress> restoring = new ArrayList<>();

    Snapshot snapshot =
        repository
            .backup(
                List.of(RawPath.of(source)),
                BackupOptions.defaults().withProgressListener(saving::add))
            .snapshot();
    repository.restore(
        snapshot,
        RawPath.of(target),
        RestoreOptions.defaults().withProgressListener(restoring::add));

    for (Progress last : List.of(saving.getLast(), restoring.getLast())) {
      assertThat(last.files()).isEqualTo(2);
      assertThat(last.bytes()).isEqualTo(1_000_010);
    }
    assertThat(restoring.getLast().totalBytes()).hasValue(1_000_010);
  }
}
