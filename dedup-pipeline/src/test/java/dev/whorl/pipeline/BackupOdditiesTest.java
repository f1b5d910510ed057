package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Holes;
import dev.whorl.pipeline.tree.ListingReader;
import java.io.DataInputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a backup stores of attributes, holes and hard links, read from the tree itself. */
class BackupOdditiesTest extends RepositoryFixture {
  private ContentStore store;

  @BeforeEach
  void openStore() {
    store = ContentStore.open(Disk.local(), location, ContentOptions.defaults());
  }

  @AfterEach
  void closeStore() {
    store.close();
  }

  private Entry entry(BackupResult result, String path) {
    assertThat(result.problems()).isEmpty();
    Entry entry = new Snapshots(store).load(result.snapshot().id()).root().tree().root();
    for (byte[] name : Names.split(RawPath.of(path).bytes())) {
      ListingReader listing = new ListingReader(store.read(entry.content()));
      do {
        entry = listing.next();
      } while (!Arrays.equals(entry.name(), name));
    }
    return entry;
  }

  private static List<String> attributes(Entry entry) {
    return entry.attributes().stream()
        .filter(attribute -> !RawPath.of(attribute.name()).toString().equals("security.selinux"))
        .map(attribute -> RawPath.of(attribute.name()) + "=" + attribute.value().length)
        .toList();
  }

  @Test
  void attributesOfEveryKindOfFileAreSavedAndKept() throws Exception {
    Shell.run(
        source,
        """
        mkdir folder; touch file; mkfifo pipe; ln -s file link
        setfattr -n user.top -v 1 . ; setfattr -n user.z -v "$(printf %2000d 0)" file; setfattr -n $'user.\\xff' file
        setfacl -m u:12345:r pipe; setfacl -d -m u:12345:r folder
        """);
    for (int round = 0; round < 2; round++) {
      BackupResult result = backup(source + "/folder/..");
      assertThat(result.unchangedFiles()).isEqualTo(3L * round);
      assertThat(attributes(entry(result, ""))).containsExactly("user.top=1");
      assertThat(attributes(entry(result, "file"))).containsExactly("user.z=2000", "user.\\xff=0");
      assertThat(attributes(entry(result, "pipe"))).containsExactly("system.posix_acl_access=44");
      assertThat(attributes(entry(result, "folder")))
          .containsExactly("system.posix_acl_default=44");
      assertThat(attributes(entry(result, "link"))).isEmpty();
    }
    Shell.run(source, "setfattr -x user.z file");
    BackupResult result = backup(source + "/file");
    assertThat(attributes(entry(result, source.toString()))).containsExactly("user.top=1");
    assertThat(attributes(entry(result, source + "/file"))).containsExactly("user.\\xff=0");
  }

  @Test
  void attributesPastTheLongestPathAreSaved() throws Exception {
    String name = "n".repeat(250);
    Shell.run(
        source,
        "for i in {1..20}; do mkdir "
            + name
            + "; cd "
            + name
            + "; done; mkfifo pipe; setfacl -m u:12345:r pipe");
    try {
      assertThat(
              attributes(
                  entry(backup(source.toString()), source + ("/" + name).repeat(20) + "/pipe")))
          .hasSize(1);
    } finally {
      Shell.run(source, "rm -r n*");
    }
  }

  @Test
  void holesAreNotRead() throws Exception {
    Shell.run(
        source,
        "truncate -s 1T huge void; printf data | dd of=huge bs=1M seek=500000 conv=notrunc");
    BackupResult result = backup(source.toString());
    assertThat(result.bytesRead()).isBetween(4L, 2L << 20);
    assertThat(result.snapshot().bytes()).isEqualTo(2L << 40);
    Entry huge = entry(result, source + "/huge");
    Holes.Extents extents = new Holes.Extents(huge, store::read);
    assertThat(extents.next()).isTrue();
    assertThat(extents.offset()).isEqualTo(500_000L << 20);
    assertThat(extents.next()).isFalse();
    assertThat(store.read(huge.content()).readNBytes(4)).asString().isEqualTo("data");
    BackupResult second = backup(source.toString());
    assertThat(second.bytesRead()).isZero();
    assertThat(entry(second, source + "/huge").holes()).isEqualTo(huge.holes());
  }

  @Test
  void moreHolesThanMemoryKeepsAreAllMapped() throws Exception {
    int stretches = 5000;
    long stride = 1 << 17;
    try (RandomAccessFile file = new RandomAccessFile(source.resolve("sieve").toFile(), "rw")) {
      for (int stretch = 0; stretch < stretches; stretch++) {
        file.seek(stretch * stride);
        file.writeInt(stretch);
      }
    }
    Entry sieve = entry(backup(source.toString()), source + "/sieve");
    Holes.Extents extents = new Holes.Extents(sieve, store::read);
    DataInputStream data = new DataInputStream(store.read(sieve.content()));
    for (int stretch = 0; stretch < stretches; stretch++) {
      assertThat(extents.next()).isTrue();
      assertThat(extents.offset()).isEqualTo(stretch * stride);
      assertThat(data.readInt()).isEqualTo(stretch);
      data.skipNBytes(extents.length() - Integer.BYTES);
    }
    assertThat(sieve.status().size()).isEqualTo(Files.size(source.resolve("sieve")));
  }

  @Test
  void hardLinksAreReadOnce() throws Exception {
    Shell.run(source, "printf 12345 > a; ln a b; ln a d; printf 54321 > c; ln c e");
    BackupResult result = backup(source + "/../source");
    // In a container, the temporary folder may lie on an overlay, where each name is read.
    boolean isStacked = Files.getFileStore(source).type().equals("overlay");
    assertThat(result.bytesRead()).isEqualTo(isStacked ? 25 : 10);
    assertThat(entry(result, "source/d").status()).isEqualTo(entry(result, "source/a").status());
    assertThat(store.read(entry(result, "source/d").content())).hasContent("12345");
    assertThat(store.read(entry(result, "source/e").content())).hasContent("54321");
  }
}
