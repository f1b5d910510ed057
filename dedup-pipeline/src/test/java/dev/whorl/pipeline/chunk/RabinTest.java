package dev.whorl.pipeline.chunk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class RabinTest {
  private static final Path VECTORS =
      Path.of(System.getProperty("whorl.root", ".."), "../shared/data/rabin");

  /** The output of Go's lagged Fibonacci generator, from its first 607 numbers. */
  private static byte[] rand23() throws IOException {
    long[] state =
        Files.readAllLines(VECTORS.resolve("go-rand-seed23-first607.txt")).stream()
            .mapToLong(line -> new java.math.BigInteger(line).longValue())
            .toArray();
    ByteBuffer bytes = ByteBuffer.allocate(32 << 20).order(ByteOrder.LITTLE_ENDIAN);
    for (int n = 0; bytes.hasRemaining(); n++) {
      if (n >= 607) {
        state[n % 607] += state[(n - 273) % 607];
      }
      bytes.putInt((int) (state[n % 607] >>> 31));
    }
    return bytes.array();
  }

  @Test
  void reproducesEveryCutOfResticsChunker() throws IOException {
    assumeTrue(Files.isDirectory(VECTORS), "the Rabin vectors are not at " + VECTORS);
    Map<String, byte[]> inputs = Map.of("rand23", rand23(), "zeros", new byte[2 << 20]);
    Map<List<String>, List<String[]>> runs =
        Files.readAllLines(VECTORS.resolve("restic-chunks.tsv")).stream()
            .filter(line -> !line.startsWith("#"))
            .map(line -> line.split("\t", -1))
            .collect(Collectors.groupingBy(row -> List.of(row).subList(0, 4)));
    assertThat(runs).hasSize(4);
    runs.forEach((run, rows) -> assertCuts(inputs.get(run.getFirst()), rows));
  }

  private static void assertCuts(byte[] input, List<String[]> rows) {
    int[] sizes = Arrays.stream(rows.getFirst(), 1, 4).mapToInt(Integer::parseInt).toArray();
    Rabin chunker = new Rabin(sizes[0], sizes[2], sizes[1]);
    byte[] digest = new byte[Fingerprints.BYTES];
    int start = 0;
    for (String[] row : rows) {
      int end = chunker.cut(input, start, input.length);
      assertThat(start + "+" + (end - start)).isEqualTo(row[4] + "+" + row[5]);
      if (end < input.length) {
        assertThat(Rabin.fingerprint(input, end)).isEqualTo(Long.decode(row[6]));
      }
      new Fingerprints().compute(input, start, end - start, digest, 0);
      assertThat(HexFormat.of().formatHex(digest)).isEqualTo(row[7]);
      start = end;
    }
    assertThat(start).isEqualTo(input.length);
  }

  @Test
  void cutsWhereLongDivisionDoes() {
    Random random = new Random(23);
    for (int round = 0; round < 2000; round++) {
      byte[] bytes = new byte[1 + random.nextInt(200)];
      random.nextBytes(bytes);
      int min = 64 + random.nextInt(8);
      int max = min + random.nextInt(40);
      int last = Math.min(max, bytes.length);
      int expected = Math.min(min, last);
      while (expected < last && (remainder(bytes, expected) & 15) != 0) {
        expected++;
      }
      assertThat(new Rabin(min, 4, max).cut(bytes, 0, bytes.length)).isEqualTo(expected);
    }
  }

  private static long remainder(byte[] bytes, int end) {
    long rest = 0;
    for (int bit = 8 * (end - Rabin.WINDOW_BYTES); bit < 8 * end; bit++) {
      rest = (rest << 1) | ((bytes[bit / 8] >> (7 - bit % 8)) & 1);
      rest = Math.min(rest, rest ^ Rabin.POLYNOMIAL);
    }
    return rest;
  }
}
