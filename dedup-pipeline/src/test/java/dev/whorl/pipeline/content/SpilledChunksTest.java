package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Writing through an index so slow that the chunks which wait for it outgrow the memory. */
class SpilledChunksTest {
  @TempDir Path repository;

  private final long seed = Seeds.next("spilled chunks");
  private final Random random = new Random(seed);
  private final ModelIndex index = new ModelIndex(seed);
  private final byte[] file = Fixture.noise(random, 30 << 20);

  @BeforeEach
  void create() {
    index.slow = true;
    ContentStore.create(Disk.local(), repository, ContentOptions.defaults()).close();
  }

  private ContentStore open() {
    return ContentStore.open(Site.of(Disk.local(), repository), ContentOptions.defaults(), index);
  }

  private static long spilledBytes() throws IOException {
    try (Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
      return open.filter(SpilledChunksTest::isSpill).mapToLong(fd -> fd.toFile().length()).sum();
    }
  }

  private static boolean isSpill(Path descriptor) {
    try {
      return Files.readSymbolicLink(descriptor).toString().contains("whorl-spill-");
    } catch (IOException _) {
      return false;
    }
  }

  @Test
  void aSourceThatChangesWhileItsChunksWaitIsStoredAsItWasRead(@TempDir Path folder)
      throws IOException {
    System.arraycopy(file, 17 << 20, file, 24 << 20, 6 << 20);
    Path source = Files.write(folder.resolve("source"), file);
    try (ContentStore store = open()) {
      try (ContentWriter writer = store.writer();
          FileChannel channel = FileChannel.open(source)) {
        Content content = writer.write(channel).get();
        assertThat(spilledBytes()).isGreaterThan(12 << 20);
        Files.write(source, Fixture.noise(random, file.length));
        writer.flush();
        Fixture.assertHolds(store, content, file);
        assertThat(writer.newBytes()).as("the repeat is stored once").isLessThan(25 << 20);
        assertThat(index.forcedFlushes).isEqualTo(2);
      }
      assertThat(store.checker().checkContainers(1, _ -> {}).failures().values()).isEmpty();
    }
  }

  @Test
  void spilledChunksOutliveAnIndexThatTurnsOutDamaged() throws IOException {
    try (ContentStore store = open();
        ContentWriter writer = store.writer()) {
      Content content = writer.write(new ByteArrayInputStream(file)).get();
      assertThat(spilledBytes()).isPositive();
      index.lookupsUntilDamage = random.nextInt(2000);
      writer.flush();
      assertThat(index.lookupsUntilDamage).isNegative();
      Fixture.assertHolds(store, content, file);
      assertThat(writer.newBytes()).isLessThan(file.length * 101L / 100);
    }
  }

  @Test
  void aSpilledDuplicateWhoseContainerHasGoneIsStoredAgain() throws IOException {
    try (ContentStore store = open()) {
      Fixture.write(store, file);
    }
    for (Path container : Fixture.containers(repository)) {
      Files.delete(container);
    }
    try (ContentStore store = open()) {
      Fixture.assertHolds(store, Fixture.write(store, file), file);
    }
  }

  @Test
  void aWriterThatIsGivenUpLeavesNoSpill() throws IOException {
    try (ContentStore store = open();
        ContentWriter writer = store.writer()) {
      writer.write(new ByteArrayInputStream(file)).get();
      assertThat(spilledBytes()).isPositive();
    }
    assertThat(spilledBytes()).isZero();
  }

  @ParameterizedTest
  @EnumSource(Lookup.class)
  void aFirstBackupSpillsNothing(Lookup lookup) throws IOException {
    ContentOptions options =
        ContentOptions.defaults().withIndex(IndexOptions.defaults().withLookup(lookup));
    try (ContentStore store = ContentStore.open(Disk.local(), repository, options);
        ContentWriter writer = store.writer()) {
      writer.write(new ByteArrayInputStream(file)).get();
      assertThat(spilledBytes()).isZero();
    }
  }
}
