package dev.whorl.pipeline.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.DamagedException;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import java.io.ByteArrayInputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Extended attributes and maps of holes. */
class ExtrasTest {
  private static final Timestamp TIME = new Timestamp(0, 0);
  private static final Status FILE =
      new Status(FileType.FILE, 0644, 0, 0, 0, TIME, TIME, 0, 1, 1, 0);

  private final Random random = new Random(Seeds.next("extras"));

  private static Content ofSize(int size) {
    return Content.readFrom(
        ByteBuffer.allocate(37).order(ByteOrder.LITTLE_ENDIAN).put(0, (byte) 1).putInt(33, size),
        "a test");
  }

  private static Entry decode(byte[] bytes) {
    return Entry.readFrom(new Decoder(ByteBuffer.wrap(bytes), "an entry"));
  }

  private static List<Long> extents(Entry file, byte[] map) {
    List<Long> found = new ArrayList<>();
    for (Holes.Extents extents = new Holes.Extents(file, _ -> new ByteArrayInputStream(map));
        extents.next(); ) {
      found.addAll(List.of(extents.offset(), extents.length()));
    }
    return found;
  }

  @Test
  void mutatedEntryKeepsASaneSizeOrIsRefused() {
    List<Attribute> attributes =
        List.of(
            new Attribute(new byte[] {'a'}, new byte[0]),
            new Attribute(new byte[] {'b'}, new byte[] {0, 1}));
    byte[] sound =
        Entry.file(new byte[] {'f'}, FILE, ofSize(10), new Holes(Long.MAX_VALUE - 10, ofSize(16)))
            .withAttributes(attributes)
            .writeTo(new Encoder())
            .toByteArray();
    assertThat(decode(sound).attributes()).isEqualTo(attributes);
    assertThat(decode(sound).status().size()).isEqualTo(Long.MAX_VALUE);
    int refused = 0;
    for (int round = 0; round < 20_000; round++) {
      byte[] mutant = sound.clone();
      mutant[random.nextInt(mutant.length)] = (byte) random.nextInt();
      try {
        assertThat(decode(mutant).status().size()).isNotNegative();
      } catch (DamagedException _) {
        refused++;
      }
    }
    assertThat(refused).isBetween(1, 19_999);
  }

  @Test
  void mutatedMapOfHolesStaysInsideItsFileOrIsRefused() {
    Entry file = Entry.file(new byte[] {'f'}, FILE, ofSize(10), new Holes(300, ofSize(32)));
    byte[] sound =
        ByteBuffer.allocate(32)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putLong(0)
            .putLong(100)
            .putLong(4)
            .putLong(200)
            .array();
    assertThat(extents(file, sound)).containsExactly(100L, 4L, 304L, 6L);
    int refused = 0;
    for (int round = 0; round < 5000; round++) {
      byte[] mutant = sound.clone();
      mutant[random.nextInt(mutant.length)] = (byte) random.nextInt();
      try {
        List<Long> found = extents(file, mutant);
        assertThat(found.get(found.size() - 2) + found.getLast()).isLessThanOrEqualTo(310);
        assertThat(IntStream.range(0, found.size() / 2).mapToLong(i -> found.get(2 * i + 1)).sum())
            .isEqualTo(10);
      } catch (DamagedException _) {
        refused++;
      }
    }
    assertThat(refused).isBetween(1, 4999);
  }
}
