package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DumpTest extends RepositoryFixture {
  private Snapshot save(String script) throws Exception {
    Shell.run(source, "mkdir -p in; " + script);
    return backup(source + "/in/..").snapshot();
  }

  private Outcome dump(Snapshot snapshot, String path) throws IOException {
    try (OutputStream out = Files.newOutputStream(temp.resolve("dump"))) {
      return repository.dump(snapshot, RawPath.of(path), out);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"in/sparse", "/in/large", "./in//empty", "in/hole"})
  void fileComesOutWithZerosForItsHoles(String path) throws Exception {
    Snapshot snapshot =
        save(
            "cd in; seq 500000 > large; touch empty; truncate -s 3M hole sparse; seq 99999 >> sparse; truncate -s 7M sparse; echo x >> sparse; truncate -s 9M sparse");
    assertThat(dump(snapshot, path).problems()).isEmpty();
    assertThat(Shell.run(temp, "cmp dump source/" + path)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "absent,no file or folder absent",
    "file/x,no file or folder",
    "file/,no file or folder",
    "link,symbolic link to file",
    "pipe,neither a file nor a folder"
  })
  void whatHasNoBytesIsRefused(String path, String message) throws Exception {
    Snapshot snapshot = save("touch file; ln -s file link; mkfifo pipe");
    assertThatThrownBy(() -> dump(snapshot, path)).hasMessageContaining(message);
    assertThat(temp.resolve("dump")).isEmptyFile();
  }

  @Test
  void archiveOfAFolderLinksOnlyToItsOwnMembers() throws Exception {
    Snapshot snapshot =
        save(
            "echo data > a; ln a in/b; ln a in/c; mkdir in/x; for i in $(seq 3000); do echo $i > in/x/$i; done; cp -al in/x in/y");
    dump(snapshot, "in");
    assertThat(
            Shell.run(
                temp,
                "mkdir target; tar -C target -xpf dump; rsync -naHci source/in/ target/in/; ls target; stat -c %h target/in/b"))
        .isEqualTo("in\n2\n");
  }

  @Test
  void terabyteOfHolesStaysSmallInAnArchiveAndInARestore() throws Exception {
    Snapshot snapshot =
        save(
            "echo start > in/disk; truncate -s 700G in/disk; echo middle >> in/disk; truncate -s 1T in/disk");
    String probe =
        "stat -c %s disk; test $(stat -c %b disk) -lt 1000; head -c 6 disk; dd if=disk iflag=skip_bytes skip=700G bs=7 count=1 status=none";

    assertThat(repository.restore(snapshot, target).bytes()).isEqualTo(1L << 40);
    dump(snapshot, "/");

    assertThat(Files.size(temp.resolve("dump"))).isLessThan(1 << 20);
    assertThat(
            List.of(
                Shell.run(target.resolve("in"), probe),
                Shell.run(temp, "tar -xf dump; cd in; " + probe)))
        .containsOnly("1099511627776\nstart\nmiddle\n");
  }

  @ParameterizedTest
  @ValueSource(ints = {100_000, 2_000_000})
  void damageCutsTheOutputShortSoThatTarNoticesToo(int offset) throws Exception {
    Snapshot snapshot = save("head -c 3000000 /dev/urandom > in/file");
    repository.close();
    Shell.run(
        location,
        "f=$(find containers -type f -size +2M); chmod u+w $f; printf damage | dd of=$f bs=1 conv=notrunc status=none seek="
            + offset);
    repository = Repository.open(location);

    assertThat(dump(snapshot, "in/file").foundDamage()).isTrue();
    assertThat(Shell.run(temp, "cmp dump source/in/file || true")).contains("EOF on dump");
    assertThat(dump(snapshot, "in").problems())
        .singleElement()
        .extracting(Problem::message)
        .asString()
        .startsWith("the dump stops at in/file");
    assertThat(Shell.run(temp, "tar -xf dump || echo refused"))
        .contains("Unexpected EOF", "refused");
  }
}
