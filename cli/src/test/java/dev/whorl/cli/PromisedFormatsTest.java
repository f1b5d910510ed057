package dev.whorl.cli;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Opens what {@code scripts/make-fixtures} stored for each release. */
@ParameterizedClass
@MethodSource("releases")
class PromisedFormatsTest {
  private static final int KEYS = 6000;

  @Parameter Path archive;
  @TempDir Path scratch;

  static List<Path> releases() throws IOException {
    try (Stream<Path> archives = Files.list(Shell.CHECKOUT.resolve("promises/formats"))) {
      return archives.sorted().toList();
    }
  }

  @BeforeEach
  void unpack() throws IOException {
    Shell.run(
        scratch,
        Map.of("ARCHIVE", archive.toString()),
        "tar -xpf \"$ARCHIVE\" --xattrs --no-same-owner");
  }

  @ParameterizedTest
  @ValueSource(strings = {"pm", "ssd", "hdd"})
  void anIndexHasEveryEntryWithoutBeingRebuilt(String store) {
    try (FingerprintIndex index = FingerprintIndex.open(scratch.resolve("index-" + store))) {
      assertThat(index.statistics().store().name()).isEqualToIgnoringCase(store);
      assertThat(index.statistics().replayedRecords()).isZero();
      assertThat(index.size()).isEqualTo(KEYS);
      for (int i = 0; i < KEYS; i++) {
        assertThat(index.get(HexFormat.of().parseHex("%032x".formatted(i)))).isEqualTo(i);
      }
      assertThat(index.check()).isEmpty();
    }
  }

  /** These need the launcher's options for the JVM. */
  @ParameterizedTest
  @ValueSource(strings = {"llpl", "chronicle"})
  void anOptionalStoreHasEveryEntry(String store) throws IOException {
    String printed =
        Shell.run(
            scratch,
            Map.of("INDEX", "index-" + store),
            "whorl index stats $INDEX --json; whorl index check $INDEX; whorl index replay $INDEX trace --json");

    assertThat(printed)
        .contains("\"replayedRecords\":0", "\"duplicates\":" + KEYS, "\"store\":\"" + store);
  }

  @ParameterizedTest
  @CsvSource({"plain,''", "encrypted,first", "encrypted,größe"})
  void aRepositoryRestoresAndDeduplicatesAsItDid(String name, String password) throws IOException {
    Run.Setup user =
        Run.given()
            .variable("WHORL_REPOSITORY", scratch.resolve(name))
            .variable("WHORL_PASSWORD", password);

    assertThat(user.whorl("check", "--read-data", "--json").exits(0).number("snapshots"))
        .isEqualTo(2);
    user.whorl("restore", "latest", "--target", scratch.resolve("out")).exits(0);
    assertThat(Shell.run(scratch, "rsync -rlptDHXcni --delete files/ out/files/")).isEmpty();
    Run again = user.whorl("backup", scratch.resolve("files"), "--force", "--json").exits(0);
    assertThat(again.number("bytesAdded")).isLessThan(4096);
  }

  @ParameterizedTest
  @ValueSource(strings = {"volume", "volume-killed"})
  void aVolumeReadsAsItWasWritten(String name) throws IOException {
    try (Served server = new Served(scratch, "volume", "serve", name)) {
      server.shell("nbdcopy $URI copy && cmp copy disk.img");
      server.stop().exits(0);
    }
    Run.whorl("volume", "check", scratch.resolve(name)).exits(0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"cache", "cache-killed"})
  void aCacheBringsItsDirtyDataHome(String name) throws IOException {
    Path origin = scratch.resolve(name + ".origin");
    assertThat(Files.mismatch(origin, scratch.resolve("disk.img"))).isZero();

    Run.whorl(
            "cache",
            "flush",
            "--origin",
            origin,
            "--cache",
            scratch.resolve(name),
            "--trust-origin")
        .exits(0);

    assertThat(origin).hasSameBinaryContentAs(scratch.resolve("disk.img"));
  }

  @ParameterizedTest
  @CsvSource({
    "index-pm/log, index stats ~/index-pm",
    "index-pm/checkpoint, index stats ~/index-pm",
    "index-pm/table, index stats ~/index-pm",
    "index-ssd/table, index stats ~/index-ssd",
    "index-ssd/table.filter, index stats ~/index-ssd",
    "index-hdd/table.1, index check ~/index-hdd",
    "plain/config, backup -r ~/plain ~/files",
    "plain/snapshots/*, prune -r ~/plain",
    "plain/snapshots/*, repair -r ~/plain",
    "plain/containers/*, restore -r ~/plain latest --target ~/out",
    "plain/containers/*, repair -r ~/plain",
    "encrypted/keys/*, snapshots -r ~/encrypted --password-file ~/password",
    "volume/volume, volume check ~/volume",
    "cache/cache, cache flush --origin ~/cache.origin --cache ~/cache --trust-origin",
    "cache/blocks, cache flush --origin ~/cache.origin --cache ~/cache --trust-origin",
    "cache/dirty, cache flush --origin ~/cache.origin --cache ~/cache --trust-origin",
    "cache/state, cache flush --origin ~/cache.origin --cache ~/cache --trust-origin"
  })
  void aNewerFormatIsRefusedAsSuchAndLeftUntouched(String files, String command)
      throws IOException {
    Files.writeString(scratch.resolve("password"), "first");
    for (String file : Shell.run(scratch, "ls " + files).lines().toList()) {
      makeNewer(scratch.resolve(file));
    }
    // A snapshot and its spare are named for their bytes.
    Shell.run(
        scratch,
        """
        cd plain/snapshots
        sha256sum * | while read -r new old; do
          [ $new = $old ] || { mv $old $new; rm ../spares/snapshots.$old; cp $new ../spares/snapshots.$new; }
        done
        """);
    // Opening may rename a cache's state, trim the spare room of a log, and update derived data.
    String stored =
        """
        cksum %s
        find %s *.origin -type f ! -name log ! -path '*/index/*' ! -path '*/reserve/*' |
          xargs cksum | cut -d' ' -f1,2 | sort
        """
            .formatted(files, Path.of(files).getName(0));
    String before = Shell.run(scratch, stored);

    Run.whorl(
            Stream.of(command.split(" "))
                .map(word -> word.replace("~", scratch.toString()))
                .toArray())
        .fails(1, "has format 1000", "upgrade Whorl");

    assertThat(Shell.run(scratch, stored)).isEqualTo(before);
  }

  private static void makeNewer(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file, READ, WRITE)) {
      ByteBuffer header = ByteBuffer.allocate(16).order(ByteOrder.LITTLE_ENDIAN);
      channel.read(header, 0);
      CRC32C checksum = new CRC32C();
      checksum.update(header.putInt(8, 1000).array(), 0, 12);
      channel.write(header.putInt(12, (int) checksum.getValue()).flip(), 0);
    }
  }
}
