package dev.whorl.pmindex;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.Seeds;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;

class SlotsTest {
  private final RandomGenerator random = new java.util.SplittableRandom(Seeds.next("SlotsTest"));

  @Test
  void aRouteLeadsThroughFourSplitsAsTheHashWould() {
    for (int round = 0; round < 100_000; round++) {
      long hash = random.nextLong();
      long position = random.nextLong((1L << 30) - 1);
      int depth = random.nextInt(Slots.MAX_SHARD_BITS - 3);
      int at = past(hash, random.nextInt(128));
      long slot = Slots.of(hash, position, depth, at);
      for (int split = 0; split < 4; split++) {
        assertThat(Slots.hasRoute(slot)).isTrue();
        assertThat(Slots.half(slot)).isEqualTo(hash << (depth + split) >>> 63);
        assertThat(Slots.homeOfRouted(slot, at)).isEqualTo(Slots.home(hash));
        at = past(hash, random.nextInt(128));
        slot = Slots.afterSplit(slot, Slots.home(hash), at);
        assertHolds(slot, hash, position);
      }
      assertThat(Slots.hasRoute(slot)).isFalse();
    }
  }

  @Test
  void aSlotFarFromItsBucketHasNoRoute() {
    long hash = random.nextLong();
    long slot = Slots.of(hash, 7, 3, past(hash, 128));
    assertThat(Slots.hasRoute(slot)).isFalse();
    assertHolds(slot, hash, 7);
  }

  @Test
  void aLargePositionTakesThePlaceOfTheRoute() {
    long hash = random.nextLong();
    for (long position : new long[] {(1L << 30) - 1, 1L << 34, Slots.MAX_POSITION}) {
      long slot = Slots.of(hash, position, 3, past(hash, 0));
      assertThat(Slots.hasRoute(slot)).isFalse();
      assertHolds(slot, hash, position);
    }
  }

  private static int past(long hash, int slots) {
    return (Slots.home(hash) + slots * Long.BYTES) % Slots.SHARD_BYTES;
  }

  private static void assertHolds(long slot, long hash, long position) {
    assertThat(Slots.isIntact(slot)).isTrue();
    assertThat(Slots.hasTagOf(slot, hash)).isTrue();
    assertThat(Slots.position(slot)).isEqualTo(position);
  }
}
