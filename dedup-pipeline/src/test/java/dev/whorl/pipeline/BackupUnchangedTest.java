package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class BackupUnchangedTest extends RepositoryFixture {
  private static final long ALL_BYTES = 1 + 10 + 100;

  private Snapshot first;

  @BeforeEach
  void backUpOnce() throws Exception {
    Shell.run(
        source,
        "mkdir -p a/b; printf 1 > one; printf %10d 0 > a/ten; printf %100d 0 > a/b/hundred; ln -s one link");
    first = backup(source.toString()).snapshot();
  }

  private BackupResult backup(BackupOptions options) {
    return repository.backup(List.of(RawPath.of(source)), options);
  }

  private static List<Long> counts(BackupResult result) {
    return List.of(
        result.newFiles(), result.changedFiles(), result.unchangedFiles(), result.bytesRead());
  }

  private void assertRestores(Snapshot snapshot) throws Exception {
    assertThat(repository.restore(snapshot, target).problems()).isEmpty();
    assertThat(Shell.describe(restored(source))).isEqualTo(Shell.describe(source));
  }

  private void reopen() {
    repository.close();
    repository = Repository.open(location);
  }

  @Test
  void ignoredCtimeSavesTheReadButNotTheNewModeAndAttributes() throws Exception {
    backup(BackupOptions.defaults());
    Shell.run(source, "chmod 600 one; setfattr -n user.note -v new one; cp -p a/ten t; mv t a/ten");

    BackupResult lax = backup(BackupOptions.defaults().withIgnoreCtime(true));

    assertThat(lax.bytesRead()).isEqualTo(10);
    repository.restore(lax.snapshot(), target);
    assertThat(
            Shell.run(restored(source), "stat -c %a one; getfattr --only-values -n user.note one"))
        .isEqualTo("600\nnew");
  }

  @Test
  void changeThatIgnoredInodesHideIsFoundByTheNextStrictBackup() throws Exception {
    backup(BackupOptions.defaults());
    Shell.run(source, "printf 2 > t; touch -r one t; mv t one; printf %10d 1 > a/ten; sleep 0.05");

    assertThat(backup(BackupOptions.defaults().withIgnoreInode(true)).bytesRead()).isEqualTo(10);

    BackupResult strict = backup(BackupOptions.defaults());
    assertThat(strict.bytesRead()).isEqualTo(1);
    repository.restore(strict.snapshot(), target);
    assertThat(restored(source).resolve("one")).hasContent("2");
  }

  @Test
  void treeWrittenJustBeforeTheFirstBackupIsNotReadByTheSecond() throws Exception {
    BackupResult second = backup(source.toString());
    assertThat(counts(second)).containsExactly(0L, 0L, 4L, 0L);
    assertThat(second.parent()).hasValue(first.id());
    assertRestores(second.snapshot());
  }

  @Test
  void changeThatKeepsSizeAndMtimeIsSeen() throws Exception {
    Shell.run(
        source,
        "touch -r a/ten ../time; printf %10d 1 > a/ten; touch -r ../time a/ten; rm one; mkdir one; printf 12 > one/two");
    BackupResult second = backup(source.toString());
    assertThat(counts(second)).containsExactly(1L, 1L, 2L, 12L);
    assertRestores(second.snapshot());
  }

  @Test
  void forceAndAnotherHostReadEverything() {
    assertThat(counts(backup(BackupOptions.defaults().withForce(true))))
        .containsExactly(4L, 0L, 0L, ALL_BYTES);
    assertThat(backup(BackupOptions.defaults().withHost("other")).bytesRead()).isEqualTo(ALL_BYTES);
    assertThat(
            backup(BackupOptions.defaults().withHost("third").withParent(first.id())).bytesRead())
        .isZero();
    assertThatThrownBy(() -> backup(BackupOptions.defaults().withParent("absent")))
        .isInstanceOf(NoSuchSnapshotException.class);
  }

  @Test
  void samePathsComeBeforeOverlappingOnes() throws Exception {
    BackupResult part = backup(source + "/a");
    assertThat(part.parent()).hasValue(first.id());
    assertThat(part.bytesRead()).isZero();
    assertThat(backup(source.toString()).parent()).hasValue(first.id());
    Shell.run(temp, "mkdir source2");
    assertThat(backup(source + "2").parent()).isEmpty();
  }

  @Test
  void anotherSpellingOfAPathFindsItsFiles() {
    assertThat(counts(backup(source + "/a/.."))).containsExactly(0L, 0L, 4L, 0L);
    assertThat(counts(backup(source.toString()))).containsExactly(0L, 0L, 4L, 0L);
    assertThat(counts(backup(source + "/a/b/../ten"))).containsExactly(0L, 0L, 1L, 0L);
  }

  @Test
  void lostListingIsNoParent() throws Exception {
    Shell.run(location, "find containers -type f -delete");
    reopen();
    BackupResult second = backup(source.toString());
    assertThat(counts(second)).containsExactly(4L, 0L, 0L, ALL_BYTES);
    assertRestores(second.snapshot());
  }

  @Test
  void unchangedFileWhoseDataIsLostIsReadAgain() throws Exception {
    String containers = Shell.run(location, "find containers -type f -printf '%p '");
    Shell.run(source, "touch a a/b more");
    backup(source.toString());
    Shell.run(source, "touch a/new a/b/new");
    backup(source.toString());
    Shell.run(location, "rm " + containers);
    reopen();
    BackupResult next = backup(source.toString());
    assertThat(counts(next)).containsExactly(0L, 3L, 4L, ALL_BYTES);
    assertRestores(next.snapshot());
  }

  @Test
  void listingThatTurnsOutDamagedIsNotReliedOn() throws Exception {
    // This backup's only container holds nothing but listings.
    Shell.run(location, "find containers -type f > ../before");
    Shell.run(source, "touch a/empty a/b/empty");
    backup(source.toString());
    Path listings =
        location.resolve(
            Shell.run(location, "find containers -type f | grep -vFf ../before").strip());
    byte[] bytes = Files.readAllBytes(listings);
    bytes[bytes.length / 2] ^= 1;
    Files.delete(listings);
    Files.write(listings, bytes);
    reopen();
    BackupResult next = backup(source.toString());
    assertThat(next.bytesRead()).isEqualTo(ALL_BYTES);
    reopen();
    assertRestores(next.snapshot());
  }

  @Test
  void damagedSnapshotIsPassedOver() throws Exception {
    String id = backup(source.toString()).snapshot().id();
    Shell.run(location, "find . -name '*" + id + "' -exec truncate -s 9 {} +");
    assertThat(backup(source.toString()).parent()).hasValue(first.id());
  }

  @Test
  void dryRunCountsBesideAWriterAndStoresNothing() throws Exception {
    Shell.run(source, "printf 123 > three");
    String stored = "find . -type f ! -path './index/*' -exec sha256sum {} + | sort";
    String before = Shell.run(location, stored);
    try (ContentStore other = ContentStore.open(Disk.local(), location, ContentOptions.defaults());
        Disk.Lock _ = other.lease()) {
      BackupResult dry = backup(BackupOptions.defaults().withDryRun(true));
      assertThat(counts(dry)).containsExactly(1L, 0L, 4L, 3L);
      assertThat(dry.bytesAdded()).isPositive();
    }
    assertThat(Shell.run(location, stored)).isEqualTo(before);
    assertThat(counts(backup(source.toString()))).containsExactly(1L, 0L, 4L, 3L);
  }
}
