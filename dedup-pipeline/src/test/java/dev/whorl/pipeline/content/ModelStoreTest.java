package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.store.ChunkStore;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import dev.whorl.pipeline.verify.ContentChecker;
import dev.whorl.pipeline.write.Block;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Writing and reading, on an index whose verdicts are late. */
class ModelStoreTest {
  @TempDir Path repository;

  private final long seed = Seeds.next("content");
  private final Random random = new Random(seed);
  private final ModelIndex index = new ModelIndex(seed);
  private boolean listsAlways = true;

  @BeforeEach
  void create() {
    ContentStore.create(Disk.local(), repository, ContentOptions.defaults()).close();
  }

  private ContentStore open(int threads) {
    ContentStore store =
        new ChunkStore(
            Site.of(Disk.local(), repository),
            ContentOptions.defaults().withThreads(threads),
            null,
            index);
    if (!listsAlways) {
      store.catalog().setListingPolicy(Fixture.SELDOM_LISTING);
    }
    return store;
  }

  @Test
  void filesOfEverySizeComeBackAndAddNothingTheSecondTime() throws IOException {
    List<byte[]> files = new ArrayList<>();
    for (int length :
        new int[] {Block.DATA_BYTES, 0, Block.DATA_BYTES - 1, 1, Block.DATA_BYTES + 1, 30 << 20}) {
      files.add(Fixture.mixed(random, length));
    }
    for (int i = 0; i < 6000; i++) {
      files.add(Fixture.noise(random, random.nextInt(1 << random.nextInt(i < 1000 ? 18 : 5))));
    }
    List<Content> contents;
    try (ContentStore store = open(3);
        ContentWriter writer = store.writer()) {
      contents = Fixture.write(writer, files);
      assertThat(writer.bytesRead()).isEqualTo(files.stream().mapToLong(file -> file.length).sum());
      assertThat(store.totals())
          .isEqualTo(
              new ContentStore.Totals(
                  Fixture.containers(repository).size(),
                  writer.newChunks(),
                  writer.newBytes(),
                  writer.bytesAdded()));
      assertThat(index.forcedFlushes).as("the waiting chunks filled their buffer").isGreaterThan(1);
    }
    try (ContentStore store = open(2);
        ContentWriter writer = store.writer()) {
      Fixture.assertHolds(store, contents, files);
      assertThat(Fixture.write(writer, files)).isEqualTo(contents);
      assertThat(writer.bytesAdded()).isZero();
      assertThat(store.checker().checkContainers(1, _ -> {}).failures().values()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 8})
  void cutsDependOnNeitherThreadsNorDelivery(int threads) throws IOException {
    byte[] file = Fixture.mixed(random, 20 << 20);
    Arrays.fill(file, 5_000_001, 9_000_000, (byte) 0);
    InputStream ragged =
        new ByteArrayInputStream(file) {
          @Override
          public synchronized int read(byte[] into, int offset, int length) {
            return super.read(into, offset, Math.min(length, 1 + random.nextInt(100_000)));
          }
        };
    try (ContentStore store = open(threads);
        ContentWriter writer = store.writer()) {
      Content cutOnOneThread = Metadata.write(writer, file);
      writer.write(new ByteArrayInputStream(new byte[random.nextInt(Block.DATA_BYTES)]));
      assertThat(writer.write(ragged).get()).isEqualTo(cutOnOneThread);
    }
  }

  @Test
  void aWriterReopensAnIndexThatHasOutgrownItsBudget() throws IOException {
    List<byte[]> files = Stream.generate(() -> Fixture.noise(random, 16)).limit(40_000).toList();
    try (ContentStore store = open(2);
        ContentWriter writer = store.writer()) {
      try (RandomAccessFile log = new RandomAccessFile(repository + "/index/log", "rw")) {
        log.setLength(48L * 6_000_000);
      }
      List<Content> contents = Fixture.write(writer, files);
      assertThat(index.budgets).containsExactly(16L << 20, 88L << 20);
      assertThat(Fixture.write(writer, files)).isEqualTo(contents);
      assertThat(writer.newChunks()).isEqualTo(files.size());
      Fixture.assertHolds(store, contents, files);
    }
  }

  @Test
  void recipesNestAndTheReferenceStaysSmall() throws IOException {
    byte[] file = Fixture.noise(random, 40 << 20);
    try (ContentStore store = open(2)) {
      Content content = Fixture.write(store, file);
      assertThat(content.depth()).isEqualTo(2);
      ByteBuffer encoded = ByteBuffer.allocate(content.encodedBytes());
      content.writeTo(encoded);
      assertThat(encoded.position()).isEqualTo(content.encodedBytes());
      assertThat(Content.readFrom(encoded.flip(), "test")).isEqualTo(content);
      assertThat(Arrays.mismatch(store.read(content).readAllBytes(), file)).isEqualTo(-1);
      assertThat(store.totals().storedBytes())
          .as("noise is stored raw")
          .isLessThan(file.length * 101L / 100);
      assertThat(Files.size(Fixture.containers(repository).getFirst()))
          .isBetween(4L << 20, 16L << 20);
    }
  }

  @Test
  void aReferenceWithAnyBitFlippedNeverGivesOtherBytes() throws IOException {
    byte[] file = Fixture.noise(random, 100_000);
    try (ContentStore store = open(1)) {
      Content content = Fixture.write(store, file);
      for (int bit = 0; bit < 8 * content.encodedBytes(); bit++) {
        ByteBuffer encoded = ByteBuffer.allocate(content.encodedBytes());
        content.writeTo(encoded);
        encoded.array()[bit / 8] ^= (byte) (1 << bit % 8);
        assertThatThrownBy(
                () -> store.read(Content.readFrom(encoded.flip(), "test")).readAllBytes())
            .as("bit %d", bit)
            .isInstanceOf(DamagedException.class);
      }
    }
  }

  @Test
  void aSourceThatFailsSpoilsOnlyItself() throws IOException {
    InputStream closed = InputStream.nullInputStream();
    closed.close();
    InputStream failing =
        new SequenceInputStream(new ByteArrayInputStream(Fixture.noise(random, 2_500_000)), closed);
    List<byte[]> files = List.of(Fixture.noise(random, 70_000));
    try (ContentStore store = open(2);
        ContentWriter writer = store.writer()) {
      assertThatThrownBy(() -> writer.write(failing)).isInstanceOf(IOException.class);
      Fixture.assertHolds(store, Fixture.write(writer, files), files);
    }
  }

  @Test
  void anInterruptEndsTheWriterAndTheNextOneWorks() throws IOException {
    byte[] file = Fixture.noise(random, 12 << 20);
    try (ContentStore store = open(2)) {
      try (ContentWriter writer = store.writer()) {
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> Fixture.write(writer, List.of(file)))
            .isInstanceOf(CancellationException.class);
        assertThat(Thread.interrupted()).isTrue();
        assertThatThrownBy(writer::flush).hasMessageContaining("failed");
      }
      Fixture.assertHolds(store, Fixture.write(store, file), file);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void whatAnAbandonedWriterLeftInTheIndexIsNeverTakenForStored(boolean lists) throws IOException {
    listsAlways = lists;
    List<byte[]> files = new ArrayList<>();
    List<Content> contents = new ArrayList<>();
    for (int round = 0; round < 10; round++) {
      byte[] file = Fixture.noise(random, random.nextInt(10 << 20));
      try (ContentStore store = open(2);
          ContentWriter writer = store.writer()) {
        writer.write(new ByteArrayInputStream(file)).get();
      }
      if (random.nextBoolean()) {
        index.crash();
      }
      try (ContentStore store = open(2)) {
        files.add(file);
        contents.add(Fixture.write(store, file));
      }
      index.crash();
    }
    try (ContentStore store = open(2)) {
      Fixture.assertHolds(store, contents, files);
      // Only a listing finds the containers of which a crash has left no trace in the index.
      if (lists) {
        assertThat(store.totals().chunkBytes())
            .as("nothing was stored twice")
            .isLessThan(files.stream().mapToLong(file -> file.length).sum() * 101 / 100);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anIndexThatTurnsOutDamagedIsRebuiltInMidStream(boolean lists) throws IOException {
    listsAlways = lists;
    byte[] file = Fixture.noise(random, 20 << 20);
    try (ContentStore store = open(2)) {
      index.lookupsUntilDamage = random.nextInt(2000);
      Content content = Fixture.write(store, file);
      assertThat(index.lookupsUntilDamage).isNegative();
      index.lookupsUntilDamage = random.nextInt(2000);
      Fixture.assertHolds(store, content, file);
      assertThat(index.lookupsUntilDamage).isNegative();
      assertThat(store.totals().chunkBytes()).isLessThan(file.length * 101L / 100);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aLostContainerIsNamedAndALaterWriteMakesUpForIt(boolean lists) throws IOException {
    listsAlways = lists;
    List<byte[]> files = List.of(Fixture.noise(random, 1 << 20), Fixture.noise(random, 50_000));
    List<Content> contents;
    try (ContentStore store = open(2)) {
      contents = List.of(Fixture.write(store, files.get(0)), Fixture.write(store, files.get(1)));
    }
    Path lost = Fixture.containers(repository).getFirst();
    byte[] saved = Files.readAllBytes(lost);
    Files.delete(lost);
    try (ContentStore store = open(2)) {
      List<Fixture.Received> received = Fixture.read(store, contents);
      assertThat(received.get(0).failure)
          .isInstanceOf(DamagedException.class)
          .hasMessageContaining(lost.toString());
      assertThat(received.get(1).bytes.toByteArray()).isEqualTo(files.get(1));
      assertThatThrownBy(() -> store.checker().checkContent(contents.get(0)))
          .hasMessageContaining(lost.toString());
      Fixture.write(store, files.get(0));
      Fixture.assertHolds(store, contents, files);
    }
    // The index now names only the second copy. Lose that, and bring back the first.
    Files.delete(Fixture.containers(repository).getFirst());
    Files.write(lost, saved);
    try (ContentStore store = open(2)) {
      Fixture.assertHolds(store, contents, files);
    }
  }

  @Test
  void anyDamageToAContainerIsFoundAndNeverGivesWrongBytes() throws IOException {
    byte[] file = Fixture.mixed(random, 900_000);
    System.arraycopy(Fixture.noise(random, 300_000), 0, file, 0, 300_000);
    Content content;
    try (ContentStore store = open(2)) {
      content = Fixture.write(store, file);
    }
    List<Path> containers = Fixture.containers(repository);
    for (int round = 0; round < 150; round++) {
      Path victim = containers.get(random.nextInt(containers.size()));
      byte[] intact = Files.readAllBytes(victim);
      byte[] bytes = intact.clone();
      int at = random.nextInt(random.nextBoolean() ? 100 : bytes.length);
      bytes[at] ^= (byte) (1 << random.nextInt(8));
      Files.write(
          victim,
          switch (round % 10) {
            case 0 -> Files.readAllBytes(containers.get(1 - containers.indexOf(victim)));
            case 1, 2 -> Arrays.copyOf(intact, at);
            default -> bytes;
          });
      assertDamageIsReported(victim, content, file);
      Files.write(victim, intact);
    }
  }

  private void assertDamageIsReported(Path victim, Content content, byte[] file) {
    try (ContentStore store = open(2)) {
      ContentChecker checker = store.checker();
      assertThat(checker.checkContainers(1, _ -> {}).failures().values())
          .singleElement()
          .satisfies(
              failure ->
                  assertThat(failure)
                      .isInstanceOf(DamagedException.class)
                      .hasMessageContaining(victim.toString()));
      Fixture.Received received = Fixture.read(store, List.of(content)).getFirst();
      byte[] got = received.bytes.toByteArray();
      assertThat(Arrays.mismatch(got, file)).isEqualTo(received.failure == null ? -1 : got.length);
      if (received.failure == null) {
        checker.checkContent(content);
      } else {
        assertThat(received.failure)
            .isInstanceOf(DamagedException.class)
            .hasMessageContaining(victim.toString());
        assertThatThrownBy(() -> checker.checkContent(content))
            .hasMessageContaining(victim.toString());
      }
    }
  }

  @Test
  void aRepositoryIsMadeOnlyInAnEmptyDirectory(@TempDir Path other) throws IOException {
    Files.writeString(other.resolve("letter"), "mine");
    assertThatThrownBy(() -> ContentStore.create(Disk.local(), other, ContentOptions.defaults()))
        .isInstanceOf(ForeignFileException.class);
    assertThat(other.toFile().list()).containsExactly("letter");
    assertThatThrownBy(
            () -> ContentStore.create(Disk.local(), repository, ContentOptions.defaults()))
        .hasMessageContaining("already");
  }
}
