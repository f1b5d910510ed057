package dev.whorl.device.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Mapping;
import dev.whorl.device.io.Pages;
import dev.whorl.device.io.WholeFiles;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CrashingDiskTest {
  @TempDir Path scratch;
  private final Random random = new Random(1);
  private CrashingDisk disk;
  private Path path;
  private int images;

  @BeforeEach
  void startDisk() {
    disk = new CrashingDisk(scratch.resolve("live"));
    path = disk.root().resolve("file");
  }

  @Test
  void bytesAndNamesBecomeDurableSeparately() {
    try (DiskFile file = disk.open(path, Disk.Access.CREATE)) {
      file.write(filled('a', 512), 0);
      file.sync();
      assertThat(outcomes(disk, 512)).containsExactlyInAnyOrder("", "file=a");
      disk.syncDirectory(disk.root());
      assertThat(outcomes(disk, 512)).containsExactly("file=a");
    }
    try (DiskFile file = disk.open(path, Disk.Access.CREATE)) {
      disk.syncDirectory(disk.root());
      assertThat(file.size()).isZero();
      assertThat(outcomes(disk, 512)).containsExactlyInAnyOrder("file=", "file=a");
    }
  }

  @Test
  void unsyncedWritesAreLostTornAndReorderedBySector() {
    try (DiskFile file = durableFile(1024)) {
      file.write(filled('b', 1024), 0);
      file.write(filled('c', 512), 0);
      assertThat(outcomes(disk, 512))
          .containsExactlyInAnyOrder(
              "file=aa", "file=ab", "file=ba", "file=bb", "file=ca", "file=cb");
      assertThat(describe(image(disk, Luck.NONE), 512)).isEqualTo("file=aa");
      assertThat(describe(image(disk, Luck.ALL), 512)).isEqualTo("file=cb");
      file.sync();
      assertThat(outcomes(disk, 512)).containsExactly("file=cb");
    }
  }

  @Test
  void eachDirectoryMayHaveItsOwnLuck() {
    for (String name : List.of("kept", "lost")) {
      disk.createDirectories(disk.root().resolve(name));
      try (DiskFile file = disk.open(disk.root().resolve(name + "/file"), Disk.Access.CREATE)) {
        file.write(filled('a', 512), 0);
      }
    }
    Path image = scratch.resolve("image");
    disk.powerLoss(image, random, folder -> folder.endsWith("kept") ? Luck.ALL : Luck.NONE);
    assertThat(image.resolve("kept/file")).hasContent("a".repeat(512));
    assertThat(image.resolve("lost")).isEmptyDirectory();
  }

  @Test
  void aSizeMaySurviveWithoutItsBytes() {
    try (DiskFile file = durableFile(512)) {
      file.write(filled('b', 512), 512);
      assertThat(outcomes(disk, 512)).containsExactlyInAnyOrder("file=a", "file=a0", "file=ab");
    }
  }

  @Test
  void onDaxStoresAreLostAndPersistedByCacheLine() {
    disk.pretendDax();
    try (DiskFile file = durableFile(192);
        Mapping mapping = file.map(0, 192)) {
      assertThat(mapping.isDax()).isTrue();
      mapping.segment().fill((byte) 'b');
      mapping.persist(72, 8);
      assertThat(outcomes(disk, 64))
          .containsExactlyInAnyOrder("file=aba", "file=abb", "file=bba", "file=bbb");
    }
  }

  @Test
  void elsewhereAPersistTakesWholePages() {
    try (DiskFile file = durableFile(8192);
        Mapping mapping = file.map(0, 8192)) {
      assertThat(mapping.isDax()).isFalse();
      mapping.segment().fill((byte) 'b');
      mapping.persist(5000, 8);
      assertThat(describe(image(disk, Luck.NONE), 4096)).isEqualTo("file=ab");
    }
  }

  @Test
  void aRenameIsAtomicButMayOvertakeItsBytesAndAnEarlierDeletion() {
    durableFile(512).close();
    Path other = disk.root().resolve("other");
    WholeFiles.replace(disk, other, filled('o', 512));
    Path next = disk.root().resolve("next");
    try (DiskFile file = disk.open(next, Disk.Access.CREATE)) {
      disk.syncDirectory(disk.root());
      file.write(filled('b', 512), 0);
    }
    disk.delete(other);
    disk.rename(next, path);
    assertThat(outcomes(disk, 512, 500))
        .contains("file=", "file=b", "file=b other=o", "file=a next=b", "file=a next=b other=o")
        .allMatch(outcome -> outcome.startsWith("file=a") == outcome.contains("next"));
  }

  @Test
  void aKillKeepsEverythingButMakesNothingDurable() {
    try (DiskFile file = durableFile(512)) {
      file.write(filled('b', 512), 0);
      CrashingDisk next = disk.kill(scratch.resolve("next"));
      file.write(filled('c', 512), 0);
      assertThat(describe(next, 512)).isEqualTo("file=b");
      assertThat(outcomes(next, 512)).containsExactlyInAnyOrder("file=a", "file=b");
    }
  }

  @Test
  void subdirectoriesComeAlong() throws IOException {
    disk.createDirectories(disk.root().resolve("a/b"));
    WholeFiles.replace(disk, disk.root().resolve("a/b/file"), filled('x', 3));
    assertThat(Files.readString(image(disk, Luck.NONE).root().resolve("a/b/file")))
        .isEqualTo("xxx");
  }

  @Test
  void theHookSeesEveryStepOfAReplacementAndNoneIsTorn() {
    durableFile(1024).close();
    List<DiskEvent.Kind> steps = new ArrayList<>();
    disk.beforeEach(
        event -> {
          steps.add(event.kind());
          assertThat(outcomes(disk, 512))
              .allMatch(outcome -> outcome.matches("file=(aa|bb)( .*)?"));
        });
    WholeFiles.replace(disk, path, filled('b', 1024));
    assertThat(steps)
        .containsExactly(
            DiskEvent.Kind.CREATE,
            DiskEvent.Kind.WRITE,
            DiskEvent.Kind.SYNC,
            DiskEvent.Kind.RENAME,
            DiskEvent.Kind.SYNC_DIRECTORY);
    assertThat(outcomes(disk, 512)).containsExactly("file=bb");
  }

  @Test
  void theSyncsOfOneCallSiteCanBeIgnored() {
    List<CallSite> sites = new ArrayList<>();
    disk.beforeEach(
        event -> {
          if (event.isSync()) {
            sites.add(CallSite.current());
          }
        });
    WholeFiles.replace(disk, path, filled('a', 512));
    assertThat(sites)
        .doesNotHaveDuplicates()
        .map(CallSite::name)
        .containsExactly("WholeFiles.replace", "WholeFiles.replace");
    disk.ignoreSyncs(sites.getFirst()::equals);
    WholeFiles.replace(disk, path, filled('b', 512));
    assertThat(outcomes(disk, 512)).containsExactlyInAnyOrder("file=", "file=0", "file=b");
  }

  @Test
  void aFullDiskTakesPartOfAWriteAndDeletingMakesRoom() {
    disk.limitSpace(8192);
    try (DiskFile file = durableFile(4096)) {
      assertThatThrownBy(() -> file.write(filled('b', 8192), 4096))
          .isInstanceOf(DiskFullException.class)
          .hasMessageContaining(path.toString());
      file.write(filled('c', 4096), 0);
      assertThat(describe(disk, 4096)).isEqualTo("file=cb");
    }
    disk.delete(path);
    durableFile(8192).close();
    assertThat(disk.usedBytes()).isEqualTo(8192);
  }

  @Test
  void directFilesDemandAlignment() {
    try (DiskFile file = disk.openDirect(path, Disk.Access.CREATE);
        Arena arena = Arena.ofConfined()) {
      Pages page = Pages.allocate(arena, 1);
      page.write(file, 1, 0, 1);
      assertThatThrownBy(() -> file.write(page.segment().asByteBuffer(), 512))
          .isInstanceOf(AssertionError.class);
    }
  }

  private DiskFile durableFile(int bytes) {
    DiskFile file = disk.open(path, Disk.Access.CREATE);
    file.write(filled('a', bytes), 0);
    file.sync();
    disk.syncDirectory(disk.root());
    return file;
  }

  private static ByteBuffer filled(char letter, int bytes) {
    return ByteBuffer.wrap(
        String.valueOf(letter).repeat(bytes).getBytes(StandardCharsets.US_ASCII));
  }

  private CrashingDisk image(CrashingDisk of, Luck luck) {
    return of.powerLoss(scratch.resolve("image" + images++), random, luck);
  }

  private Set<String> outcomes(CrashingDisk of, int unitBytes) {
    return outcomes(of, unitBytes, 120);
  }

  private Set<String> outcomes(CrashingDisk of, int unitBytes, int samples) {
    return IntStream.range(0, samples)
        .mapToObj(_ -> describe(image(of, Luck.MIXED), unitBytes))
        .collect(Collectors.toSet());
  }

  /**
   * Each file as its name and a letter for each unit, which must be all that letter; 0 stands for
   * zeros.
   */
  private static String describe(CrashingDisk image, int unitBytes) {
    List<String> files = new ArrayList<>();
    for (String name : image.list(image.root())) {
      byte[] bytes = WholeFiles.read(image, image.root().resolve(name), 1 << 20);
      StringBuilder units = new StringBuilder(name + "=");
      for (int at = 0; at < bytes.length; at += unitBytes) {
        assertThat(ByteBuffer.wrap(bytes, at, unitBytes))
            .isEqualTo(filled((char) bytes[at], unitBytes));
        units.append(bytes[at] == 0 ? '0' : (char) bytes[at]);
      }
      files.add(units.toString());
    }
    return String.join(" ", files);
  }
}
