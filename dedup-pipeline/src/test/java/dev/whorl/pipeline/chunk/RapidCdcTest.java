package dev.whorl.pipeline.chunk;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.Hints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class RapidCdcTest {
  private final Random random = new Random(Seeds.next("RapidCdcTest"));
  private final Fingerprints sha = new Fingerprints();
  private final Map<String, Long> known = new HashMap<>();
  private int hashes;
  private int taken;

  static Stream<Chunker> chunkers() {
    return Stream.of(new FastCdc(FastCdc.Parameters.DEFAULT), Rabin.averaging(8 << 10));
  }

  static Stream<Arguments> everyTest() {
    return chunkers()
        .flatMap(chunker -> Stream.of(Hints.values()).map(test -> Arguments.of(chunker, test)));
  }

  private static String name(byte[] fingerprint, int at) {
    return HexFormat.of().formatHex(fingerprint, at, at + Fingerprints.BYTES);
  }

  private byte[] noise(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  /** Overwrites, deletes and zeroes a few stretches. */
  private byte[] edited(byte[] old) {
    byte[] bytes = old.clone();
    for (int edit = 0; edit < 12; edit++) {
      int at = random.nextInt(bytes.length - 140_000);
      int length = 1 + random.nextInt(3000);
      switch (edit % 6) {
        case 0 -> Arrays.fill(bytes, at, at + 40 * length, (byte) 0);
        case 1, 2 -> System.arraycopy(bytes, at + length, bytes, at, bytes.length - at - length);
        default -> System.arraycopy(noise(length), 0, bytes, at, length);
      }
    }
    return Arrays.copyOf(bytes, bytes.length - random.nextInt(9999));
  }

  /** Cuts and learns, and checks that every byte is in one chunk with its true fingerprint. */
  private List<Integer> cut(Chunker chunker, Hints test, byte[] bytes, RapidCdc.Memory memory) {
    RapidCdc cutter =
        new RapidCdc(
            chunker,
            test,
            (from, offset, length, into, at) -> {
              hashes++;
              sha.compute(from, offset, length, into, at);
            },
            memory);
    List<Integer> cuts = new ArrayList<>();
    byte[] fingerprint = new byte[Fingerprints.BYTES];
    String previous = "";
    hashes = 0;
    taken = 0;
    for (int at = 0; at < bytes.length; at = cuts.getLast()) {
      int end = cutter.next(bytes, at, bytes.length, fingerprint, 0);
      assertThat(end).isBetween(at + 1, Math.min(bytes.length, at + chunker.maxBytes()));
      assertThat(sha.matches(bytes, at, end - at, fingerprint, 0)).isTrue();
      int hint = SizeList.hint(chunker, bytes, at, end - at);
      known.computeIfPresent(
          previous,
          (_, list) -> SizeList.serves(list, hint, test) ? list : SizeList.push(list, hint));
      previous = name(fingerprint, 0);
      known.putIfAbsent(previous, SizeList.EMPTY);
      taken += cutter.taken() ? 1 : 0;
      cuts.add(end);
    }
    return cuts;
  }

  private List<Integer> cut(Chunker chunker, Hints test, byte[] bytes) {
    return cut(chunker, test, bytes, (f, at) -> known.getOrDefault(name(f, at), -1L));
  }

  private static List<Integer> scanned(Chunker chunker, byte[] bytes) {
    List<Integer> cuts = new ArrayList<>();
    for (int at = 0; at < bytes.length; at = cuts.getLast()) {
      cuts.add(chunker.cut(bytes, at, bytes.length));
    }
    return cuts;
  }

  @ParameterizedTest
  @MethodSource("everyTest")
  void repeatedInputIsCutByHintsAndHashedOnce(Chunker chunker, Hints test) {
    byte[] bytes = noise(1 << 20);
    List<Integer> cuts = cut(chunker, test, bytes);

    assertThat(cut(chunker, test, bytes)).isEqualTo(cuts).isEqualTo(scanned(chunker, bytes));
    assertThat(hashes).isEqualTo(cuts.size());
    if (test == Hints.OFF) {
      assertThat(taken).isZero();
    } else {
      assertThat(taken).isGreaterThanOrEqualTo(cuts.size() - 2);
    }
  }

  @ParameterizedTest
  @MethodSource("everyTest")
  void staleAndWrongHintsLoseNoByte(Chunker chunker, Hints test) {
    byte[] bytes = noise(1 << 20);
    for (int version = 0; version < 6; version++) {
      List<Integer> cuts = cut(chunker, test, bytes);
      if (RapidCdc.isExact(test)) {
        assertThat(cuts).isEqualTo(scanned(chunker, bytes));
      }
      bytes = edited(bytes);
    }
    cut(chunker, test, bytes, (_, _) -> random.nextLong() >>> (Long.SIZE - SizeList.BITS));
  }

  @ParameterizedTest
  @MethodSource("chunkers")
  void eachTestRefusesMoreThanTheOneBefore(Chunker chunker) {
    byte[] bytes = noise(200_000);
    List<Integer> cuts = scanned(chunker, bytes);
    int first = cuts.get(0);
    int wrong = first + chunker.minBytes();
    while (cuts.contains(wrong) || chunker.endsAt(bytes, first, wrong, bytes.length)) {
      wrong++;
    }
    int marked = SizeList.hint(wrong - first, bytes[wrong - 1]);
    int unmarked = SizeList.hint(wrong - first, (byte) ~bytes[wrong - 1]);

    assertThat(cut(chunker, Hints.FF, bytes, (_, _) -> unmarked).get(1)).isEqualTo(wrong);
    assertThat(cut(chunker, Hints.FF_MT, bytes, (_, _) -> unmarked).get(1)).isNotEqualTo(wrong);
    assertThat(cut(chunker, Hints.FF_MT, bytes, (_, _) -> marked).get(1)).isEqualTo(wrong);
    assertThat(cut(chunker, Hints.FF_RWT, bytes, (_, _) -> marked).get(1)).isEqualTo(cuts.get(1));
  }

  @ParameterizedTest
  @MethodSource("chunkers")
  void onlyTheFingerprintTestSeesANewBoundaryInsideAChunk(Chunker chunker) {
    byte[] old;
    byte[] changed;
    List<Integer> before;
    List<Integer> after;
    do {
      old = noise(100_000);
      before = scanned(chunker, old);
      changed = old.clone();
      System.arraycopy(noise(2000), 0, changed, before.get(0) + chunker.minBytes() + 100, 2000);
      after = scanned(chunker, changed);
    } while (after.get(1) >= before.get(1)
        || !chunker.endsAt(changed, before.get(0), before.get(1), changed.length));

    cut(chunker, Hints.FF_RWT, old);
    assertThat(cut(chunker, Hints.FF_RWT, changed).get(1)).isEqualTo(before.get(1));
    known.clear();
    cut(chunker, Hints.FF_RWT_FPT, old);
    assertThat(cut(chunker, Hints.FF_RWT_FPT, changed)).isEqualTo(after);
  }

  /** Short inputs are whole chunks, so their ends are what a known chunk can look like. */
  @Test
  void theWindowTestAgreesWithAScanAfterAnyKnownChunk() {
    // Under a mask of eight bits, boundaries side by side are common.
    Chunker[] chunkers = {
      new FastCdc(new FastCdc.Parameters(2048, 2048, 4096, 3, random.nextLong())),
      new Rabin(64, 5, 256)
    };
    for (Chunker chunker : chunkers) {
      for (int trial = 0; trial < 20_000; trial++) {
        byte[] bytes = noise(chunker.minBytes() + 1 + random.nextInt(600));
        int cut = chunker.cut(bytes, 0, bytes.length);
        for (int size = Math.max(chunker.minBytes(), cut - 2); size <= cut + 2; size++) {
          if (size <= bytes.length && chunker.cut(bytes, 0, size) == size) {
            assertThat(chunker.endsAt(bytes, 0, size, bytes.length)).isEqualTo(size == cut);
          }
        }
      }
    }
  }
}
