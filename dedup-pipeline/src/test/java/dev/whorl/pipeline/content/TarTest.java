package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tar.TarSplitter;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TarTest {
  @TempDir(factory = InMemory.class)
  Path temp;

  private final Random random = new Random(Seeds.next("TarTest"));
  private Path files;
  private ContentStore store;

  @BeforeEach
  void create() throws IOException {
    files = Files.createDirectory(temp.resolve("files"));
    Tars.fill(files, random);
    store =
        ContentStore.create(Disk.local(), temp.resolve("repository"), ContentOptions.defaults());
  }

  @AfterEach
  void close() {
    store.close();
  }

  private Content roundTrip(byte[] bytes) throws IOException {
    Content content;
    try (ContentWriter writer = store.writer()) {
      content = writer.write(Tars.trickle(bytes, random)).get();
      writer.flush();
    }
    ByteBuffer encoded = ByteBuffer.allocate(content.encodedBytes());
    content.writeTo(encoded);
    assertThat(Content.readFrom(encoded.flip(), "test")).isEqualTo(content);
    Fixture.assertHolds(store, content, bytes);
    assertThat(Arrays.mismatch(store.read(content).readAllBytes(), bytes)).isEqualTo(-1);
    return content;
  }

  @ParameterizedTest
  @ValueSource(strings = {"ustar", "gnu", "oldgnu", "pax"})
  void newHeadersCostLittle(String format) throws IOException {
    byte[] first = Tars.of(files, format, 1_000_000);
    assertThat(roundTrip(first).woven()).isNotNull();
    long before = store.totals().storedBytes();

    roundTrip(Tars.of(files, format, 2_000_000));

    assertThat(store.totals().storedBytes() - before).isLessThan(first.length / 100);
  }

  @Test
  void aTarSharesItsChunksWithTheFilesInIt() throws IOException {
    roundTrip(Tars.of(files, "pax", 1));
    try (ContentWriter writer = store.writer()) {
      Fixture.write(writer, List.of(Files.readAllBytes(files.resolve("f7"))));
      assertThat(writer.newBytes()).as("only its recipe").isLessThan(2000);
    }
  }

  @Test
  void sizesComeFromPaxRecordsAndFromBinaryFields() throws IOException {
    byte[] body = Fixture.noise(random, 102_400);
    byte[] binary = ByteBuffer.allocate(12).put((byte) 0x80).putInt(8, body.length).array();
    byte[] tar =
        Tars.join(
            Tars.header('x', Tars.ascii("17")),
            Arrays.copyOf(Tars.ascii("15 size=102400\n"), 512),
            Tars.header('0', Tars.ascii("0")),
            body,
            Tars.header('5', Tars.ascii("7777")),
            Tars.header('0', binary),
            body,
            new byte[1024]);

    assertThat(roundTrip(tar).woven().bodies().size()).isEqualTo(2L * body.length);
  }

  @Test
  void whatOnlyBeginsLikeATarOrIsShortIsPlain() throws IOException {
    byte[] tar = Tars.of(files, "gnu", 1);
    byte[] noise = Fixture.noise(random, 200_000);
    byte[] empty = Tars.header('0', Tars.ascii("0"));

    for (byte[] bytes :
        List.of(
            Arrays.copyOf(tar, TarSplitter.PROBE_BYTES - 1),
            Tars.join(empty, noise),
            Tars.join(empty, new byte[1024], noise),
            Tars.join(Tars.header('0', Tars.ascii("12x")), noise),
            Tars.join(Tars.header('0', HexFormat.of().parseHex("80" + "ff".repeat(11))), noise))) {
      assertThat(roundTrip(bytes).woven()).isNull();
    }
  }

  @Test
  void theRestOfATarIsPlainFromItsFirstFault() throws IOException {
    byte[] body = Fixture.noise(random, 102_400);
    byte[] rest = Fixture.noise(random, 300_001);

    Content content = roundTrip(Tars.join(Tars.header('0', Tars.ascii("310000")), body, rest));

    assertThat(content.woven().bodies().size()).isEqualTo(body.length + rest.length - 512L);
  }

  @Test
  void truncatedMangledAndJoinedTarsComeBackExactly() throws IOException {
    List<byte[]> tars = List.of(Tars.of(files, "pax", 1), Tars.of(files, "gnu", 1));
    for (int trial = 0; trial < 24; trial++) {
      byte[] tar = tars.get(trial % 2).clone();
      int at = random.nextInt(tar.length) & (random.nextBoolean() ? -1 : -512);
      for (int flips = trial % 3 == 0 ? 200 : 0; flips > 0; flips--) {
        tar[at + random.nextInt(tar.length - at)] ^= (byte) (1 << random.nextInt(8));
      }
      roundTrip(
          switch (trial / 2 % 4) {
            case 0 -> tar;
            case 1 -> Arrays.copyOf(tar, at);
            case 2 -> Tars.join(tar, Arrays.copyOf(tar, at));
            default -> Tars.join(Arrays.copyOf(tar, at), Fixture.mixed(random, 99_999));
          });
    }
  }

  @Test
  void aSourceThatFailsInsideATarSpoilsOnlyItself() throws IOException {
    byte[] tar = Tars.of(files, "gnu", 1);
    InputStream failing =
        new ByteArrayInputStream(tar, 0, 70_000 + random.nextInt(tar.length - 70_000));
    InputStream closed = InputStream.nullInputStream();
    closed.close();
    try (ContentWriter writer = store.writer()) {
      assertThatThrownBy(() -> writer.write(new SequenceInputStream(failing, closed)))
          .isInstanceOf(IOException.class);
      Fixture.assertHolds(store, Fixture.write(writer, List.of(tar)), List.of(tar));
    }
  }

  @Test
  void aForgedSkeletonIsDamageOrGivesExactlyTheStatedLength() throws IOException {
    Content sound = roundTrip(Arrays.copyOf(Tars.of(files, "gnu", 1), 400_000));
    byte[] skeleton = store.read(sound.woven().skeleton()).readAllBytes();
    int refused = 0;
    try (ContentWriter writer = store.writer()) {
      for (int trial = 0; trial < 60; trial++) {
        byte[] forged = Arrays.copyOf(skeleton, skeleton.length - (trial % 5 == 0 ? 8 : 0));
        forged[random.nextInt(trial % 2 == 0 ? 16 : forged.length)] = (byte) random.nextInt();
        Content content =
            Content.woven(sound.size(), Metadata.write(writer, forged), sound.woven().bodies());
        writer.flush();
        Fixture.Received received = Fixture.read(store, List.of(content)).getFirst();
        if (received.failure == null) {
          assertThat(store.read(content).readAllBytes())
              .hasSize((int) sound.size())
              .isEqualTo(received.bytes.toByteArray());
        } else {
          refused++;
          assertThatThrownBy(store.read(content)::readAllBytes)
              .isInstanceOf(DamagedException.class);
        }
      }
    }
    assertThat(refused).isGreaterThanOrEqualTo(10);
  }

  @Test
  void aSurveyNamesEveryChunkOfBothParts() throws IOException {
    Content content = roundTrip(Tars.of(files, "gnu", 1));
    Set<Place> places = new HashSet<>();

    store.survey(chunk -> places.add(chunk.place())).visit(content);

    assertThat(places).hasSize((int) store.totals().chunks());
  }
}
