package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whatever becomes of the real index, the contents are there and nothing is stored twice. */
class DerivedIndexTest {
  @TempDir Path repository;
  @TempDir Path elsewhere;

  private final Random random = new Random(Seeds.next("derived index"));
  private final byte[] file = Fixture.mixed(random, 6 << 20);
  private Content content;

  @BeforeEach
  void store() throws IOException {
    ContentStore.create(Disk.local(), repository, ContentOptions.defaults()).close();
    try (ContentStore store = open()) {
      content = Fixture.write(store, file);
    }
  }

  private ContentStore open() {
    return open(null);
  }

  private ContentStore open(Path index) {
    return ContentStore.open(
        Disk.local(), repository, ContentOptions.defaults().withIndexDirectory(index));
  }

  private List<Path> indexFiles() throws IOException {
    try (Stream<Path> files = Files.list(repository.resolve("index"))) {
      return files.toList();
    }
  }

  private void assertWholeAndKnown() throws IOException {
    try (ContentStore store = open();
        ContentWriter writer = store.writer()) {
      assertThat(Fixture.write(writer, List.of(file))).containsExactly(content);
      assertThat(writer.bytesAdded()).isZero();
      Fixture.assertHolds(store, content, file);
    }
  }

  @Test
  void aMissingIndexIsRebuilt() throws IOException {
    for (Path part : indexFiles()) {
      Files.delete(part);
    }
    Files.delete(repository.resolve("index"));
    assertWholeAndKnown();
  }

  @Test
  void anyFileOfTheIndexMayBeLostCutOrOverwritten() throws IOException {
    for (int round = 0; round < 30; round++) {
      List<Path> parts = indexFiles();
      Path victim = parts.get(random.nextInt(parts.size()));
      byte[] bytes = Files.readAllBytes(victim);
      switch (round % 3) {
        case 0 -> Files.delete(victim);
        case 1 -> Files.write(victim, Arrays.copyOf(bytes, random.nextInt(bytes.length + 1)));
        default -> Files.write(victim, Fixture.noise(random, bytes.length));
      }
      assertWholeAndKnown();
    }
  }

  @Test
  void aStaleIndexCatchesUp() throws IOException {
    byte[] later = Fixture.noise(random, 1 << 20);
    try (ContentStore store = open(elsewhere)) {
      Fixture.write(store, later);
    }
    try (ContentStore store = open();
        ContentWriter writer = store.writer()) {
      Fixture.assertHolds(store, Fixture.write(writer, List.of(later)), List.of(later));
      assertThat(writer.bytesAdded()).isZero();
    }
  }

  @Test
  void aReaderBesideAWriterSeesWhatThatFlushesLater() throws IOException {
    try (ContentStore writing = open();
        ContentWriter writer = writing.writer();
        ContentStore reading = open()) {
      Fixture.assertHolds(reading, content, file);
      List<byte[]> later = List.of(Fixture.noise(random, 1 << 20));
      Fixture.assertHolds(reading, Fixture.write(writer, later), later);
    }
  }

  @Test
  void aReaderDoesNotKeepAWriterOut() throws IOException {
    try (ContentStore reading = open()) {
      Fixture.assertHolds(reading, content, file);
      assertWholeAndKnown();
    }
  }

  @Test
  void readingNeedsNoWritableIndex() throws IOException {
    Path impossible = Files.createFile(elsewhere.resolve("file")).resolve("index");
    try (ContentStore store = open(impossible)) {
      Fixture.assertHolds(store, content, file);
    }
    try (ContentStore store = open(impossible)) {
      assertThatThrownBy(store::writer)
          .isInstanceOf(StorageException.class)
          .hasMessageContaining(elsewhere.toString());
    }
  }

  @Test
  void aUsersDirectoryIsNeverWipedToMakeRoomForAnIndex() throws IOException {
    Path letter = Files.writeString(elsewhere.resolve("letter"), "mine");
    Path log = Files.writeString(elsewhere.resolve("log"), "");
    try (ContentStore store = open(elsewhere)) {
      assertThatThrownBy(store::writer).isInstanceOf(StorageException.class);
    }
    assertThat(letter).hasContent("mine");
    assertThat(log).exists();
  }
}
