package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.Seeds;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Sources whose data a backup could miss. */
class BackupSpecialTest extends RepositoryFixture {
  private static final BackupOptions READ_SPECIAL = BackupOptions.defaults().withReadSpecial(true);

  /** Holds a write lease on a file, and takes a new one as soon as it has yielded. */
  private static final String LEASE_HOLDER =
      """
      import fcntl, os, signal, sys, time
      fd = os.open(sys.argv[1], os.O_RDWR)
      def flush(*_):
          time.sleep(0.05)
          os.write(fd, b"flushed")
          fcntl.fcntl(fd, fcntl.F_SETLEASE, fcntl.F_UNLCK)
          try: fcntl.fcntl(fd, fcntl.F_SETLEASE, fcntl.F_WRLCK)
          except BlockingIOError: pass
      signal.signal(signal.SIGIO, flush)
      fcntl.fcntl(fd, fcntl.F_SETLEASE, fcntl.F_WRLCK)
      print(flush=True)
      sys.stdin.read()
      """;

  private BackupResult backup(BackupOptions options, Path path) {
    return repository.backup(List.of(RawPath.of(path)), options);
  }

  @Test
  void givenLinkPipeOrDeviceIsWarnedOfWithWhatToDo() throws Exception {
    Shell.run(
        source,
        "mkdir real; echo a > real/a; ln -s real folder; ln -s real/a file; ln -s gone dangling; mkfifo pipe");

    assertThat(backup(source + "/folder").warnings())
        .singleElement()
        .asString()
        .endsWith("write " + source + "/folder/");
    assertThat(backup(source + "/file", source + "/dangling").warnings()).hasSize(2);
    assertThat(backup(source + "/pipe", "/dev/null").warnings())
        .hasSize(2)
        .allMatch(warning -> warning.endsWith("--read-special"));
    assertThat(backup(source + "/folder/").warnings()).isEmpty();
    assertThat(backup(READ_SPECIAL, source).warnings()).isEmpty();
    assertThat(
            backup(BackupOptions.defaults().withSkipMissing(true), source.resolve("file"))
                .warnings())
        .isEmpty();
  }

  @Test
  void emptyStreamDeviceOrFolderIsWarnedOf() {
    BackupResult stream =
        repository.backup(
            InputStream.nullInputStream(), RawPath.of("db"), BackupOptions.defaults());
    assertThat(stream.warnings()).singleElement().asString().contains("db is saved as an empty");
    assertThat(backup(READ_SPECIAL, Path.of("/dev/null")).warnings())
        .singleElement()
        .asString()
        .contains("gave no data");
    assertThat(repository.backup(source).warnings())
        .singleElement()
        .asString()
        .contains("no files");
  }

  @Test
  void pipeIsReadThroughALinkAndItsZerosComeBackAsHoles() throws Exception {
    Random random = new Random(Seeds.next("zeros of a pipe"));
    ByteArrayOutputStream image = new ByteArrayOutputStream();
    for (int stretch = 0; stretch < 40; stretch++) {
      int length = random.nextInt(stretch % 4 == 0 ? 600_000 : 20_000);
      image.writeBytes(stretch % 2 == 0 ? new byte[length] : randomBytes(random, length));
    }
    image.writeBytes(new byte[(4 << 20) + 1]);
    Files.write(temp.resolve("image"), image.toByteArray());
    Shell.run(source, "mkfifo pipe; ln -s pipe link; timeout 60 cp ../image pipe &>/dev/null &");

    BackupResult result = backup(READ_SPECIAL, source.resolve("link"));

    assertThat(result.warnings()).isEmpty();
    assertThat(result.bytesRead()).isEqualTo(image.size());
    Path back = restored(source.resolve("link"));
    Files.createDirectories(back.getParent());
    Files.createSymbolicLink(back, source.resolve("pipe"));
    assertThat(repository.restore(result.snapshot(), target).warnings())
        .singleElement()
        .asString()
        .contains("replacing the link", "use dump");
    assertThat(Files.mismatch(back, temp.resolve("image"))).isEqualTo(-1);
    assertThat(Long.parseLong(Shell.run(back.getParent(), "stat -c %b link").strip()) * 512)
        .isLessThan(1 << 20);
  }

  @Test
  void leasedFileIsSavedAsItsHolderLeavesIt() throws Exception {
    Path file = Files.createFile(source.resolve("leased"));
    Process holder = new ProcessBuilder("python3", "-c", LEASE_HOLDER, file.toString()).start();
    try {
      assertThat(holder.getInputStream().read()).isEqualTo('\n');

      BackupResult result = repository.backup(source);

      assertThat(result.problems()).isEmpty();
      repository.restore(result.snapshot(), target);
      assertThat(restored(file)).content().startsWith("flushed");
    } finally {
      holder.destroy();
    }
  }
}
