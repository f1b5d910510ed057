package dev.whorl.pipeline.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.fs.Trail;
import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ListingTest {
  private static final Timestamp EARLIEST = new Timestamp(Long.MIN_VALUE, 999_999_999);
  private static final Timestamp LATEST = new Timestamp(Long.MAX_VALUE, 0);

  @ParameterizedTest
  @EnumSource
  void everyFieldSurvivesAtItsExtreme(FileType type) {
    Entry read = read(listing(entry("name", type))).getFirst();
    assertThat(read.status()).isEqualTo(status(type));
    assertThat(read.linkTarget()).isEqualTo(entry("name", type).linkTarget());
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ".", "..", "../out", "/etc", "a/b", "a\0b"})
  void nameThatCouldLeadOutOfItsFolderIsDamage(String name) {
    assertThatThrownBy(() -> read(listing(entry(name, FileType.FILE))))
        .isInstanceOf(DamagedException.class);
  }

  @Test
  void nameCannotBeALinkAndThenAFolder() {
    assertThatThrownBy(
            () -> read(listing(entry("a", FileType.SYMLINK), entry("a", FileType.FOLDER))))
        .hasMessageContaining("repeated or out of order");
  }

  @Test
  void optionalFieldsOfALaterVersionArePassedOver() {
    Encoder extended =
        entry("a", FileType.FILE).writeTo(new Encoder()).number(7).bytes(new byte[3000]);
    byte[] listing =
        new Encoder()
            .nested(extended)
            .nested(entry("b", FileType.FIFO).writeTo(new Encoder()))
            .toByteArray();
    assertThat(read(listing)).extracting(Entry::type).containsExactly(FileType.FILE, FileType.FIFO);
  }

  @Test
  void hugeLengthIsRefusedBeforeItIsAllocated() {
    assertThatThrownBy(() -> read(new Encoder().number(Integer.MAX_VALUE).toByteArray()))
        .hasMessageContaining("over the limit");
  }

  @Test
  void mutatedListingIsReadSafelyOrRefusedAsDamage() {
    Random random = new Random(Seeds.next("mutatedListing"));
    byte[] sound =
        listing(
            Stream.of(FileType.values())
                .map(type -> entry("n" + (char) ('a' + Status.code(type)), type))
                .sorted((a, b) -> Arrays.compare(a.name(), b.name()))
                .toArray(Entry[]::new));
    int refused = 0;
    for (int round = 0; round < 20_000; round++) {
      byte[] bytes =
          Arrays.copyOf(
              sound, random.nextBoolean() ? sound.length : 1 + random.nextInt(sound.length));
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
      try {
        assertThat(read(bytes)).allMatch(entry -> Names.isPlain(entry.name()));
      } catch (DamagedException _) {
        refused++;
      }
    }
    assertThat(refused).isBetween(1, 19_999);
  }

  @ParameterizedTest
  @CsvSource({
    "10, more entries than its snapshot counts, 10",
    "1000000, nests over 4096 deep, 4096"
  })
  void listingThatUnfoldsForEverIsCutOff(long counted, String cause, int depth) {
    Entry folder = entry("again", FileType.FOLDER);
    List<String> damage = new ArrayList<>();
    AtomicInteger entered = new AtomicInteger();
    TreeWalk.walk(
        new Tree(folder, 0, counted, 0),
        _ -> new ByteArrayInputStream(listing(folder)),
        new TreeWalk.Visitor() {
          @Override
          public boolean enter(Entry entry, Trail trail) {
            entered.incrementAndGet();
            return true;
          }

          @Override
          public void leave(Entry entry) {}

          @Override
          public void leaf(Entry entry, Trail trail) {}

          @Override
          public void damaged(Trail trail, StorageException failure) {
            damage.add(failure.getMessage());
          }
        });
    assertThat(damage).singleElement().asString().contains(cause);
    assertThat(entered).hasValue(depth);
  }

  private static Status status(FileType type) {
    boolean node = type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE;
    return new Status(
        type,
        07777,
        -2,
        -3,
        0,
        EARLIEST,
        LATEST,
        type == FileType.FOLDER ? 0 : -4,
        -5,
        -6,
        node ? -7 : 0);
  }

  private static Entry entry(String name, FileType type) {
    byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
    return type == FileType.SYMLINK
        ? Entry.link(bytes, status(type), new byte[] {'/', -1})
        : Entry.of(bytes, status(type), Content.EMPTY);
  }

  private static byte[] listing(Entry... entries) {
    Encoder listing = new Encoder();
    for (Entry entry : entries) {
      listing.nested(entry.writeTo(new Encoder()));
    }
    return listing.toByteArray();
  }

  private static List<Entry> read(byte[] listing) {
    ListingReader reader = new ListingReader(new ByteArrayInputStream(listing));
    return Stream.generate(reader::next).takeWhile(Objects::nonNull).toList();
  }
}
