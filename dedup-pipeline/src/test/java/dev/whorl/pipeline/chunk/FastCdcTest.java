package dev.whorl.pipeline.chunk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.whorl.device.testing.Seeds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class FastCdcTest {
  private static final Path VECTORS =
      Path.of(System.getProperty("whorl.root", ".."), "../shared/data/fastcdc");

  private static byte[] image() throws IOException {
    assumeTrue(Files.isDirectory(VECTORS), "the FastCDC vectors are not at " + VECTORS);
    return Files.readAllBytes(VECTORS.resolve("SekienAkashita.jpg"));
  }

  private static List<String> cuts(FastCdc.Parameters parameters, byte[] bytes) {
    FastCdc chunker = new FastCdc(parameters);
    List<String> cuts = new ArrayList<>();
    for (int start = 0; start < bytes.length; ) {
      int end = chunker.cut(bytes, start, bytes.length);
      cuts.add(start + "+" + (end - start));
      start = end;
    }
    return cuts;
  }

  @Test
  void reproducesEveryCutOfTheRustImplementation() throws IOException {
    byte[] image = image();
    Map<FastCdc.Parameters, List<String>> expected = new LinkedHashMap<>();
    for (String line : Files.readAllLines(VECTORS.resolve("fastcdc-rs-v2020.tsv"))) {
      if (!line.startsWith("#")) {
        int[] row =
            Arrays.stream(line.split("\t", -1)).limit(7).mapToInt(Integer::parseInt).toArray();
        expected
            .computeIfAbsent(
                new FastCdc.Parameters(row[0], row[1], row[2], row[3], row[4]),
                _ -> new ArrayList<>())
            .add(row[5] + "+" + row[6]);
      }
    }
    assertThat(expected).hasSize(6);
    expected.forEach(
        (parameters, cuts) ->
            assertThat(cuts(parameters, image)).as("%s", parameters).isEqualTo(cuts));
  }

  @Test
  void reproducesEveryCutAndFingerprintOfTheRemoteApiVectors() throws IOException {
    byte[] image = image();
    List<String> expected = new ArrayList<>();
    List<String> found = new ArrayList<>();
    for (String line : Files.readAllLines(VECTORS.resolve("fastcdc2020_test_vectors.txt"))) {
      if (line.startsWith("# Seed: ")) {
        long seed = Long.parseLong(line.substring("# Seed: ".length()));
        Splitter splitter =
            new Splitter(
                new FastCdc(new FastCdc.Parameters(4096, 16384, 65535, 2, seed)),
                (bytes, offset, length) -> {
                  byte[] fingerprint = new byte[Fingerprints.BYTES];
                  new Fingerprints().compute(bytes, offset, length, fingerprint, 0);
                  found.add(length + "\t" + HexFormat.of().formatHex(fingerprint));
                });
        splitter.write(image, 0, image.length);
        splitter.finish();
      } else if (!line.isBlank() && !line.startsWith("#")) {
        expected.add(line.substring(line.indexOf('\t') + 1, line.lastIndexOf('\t')));
      }
    }
    assertThat(found).hasSize(12).isEqualTo(expected);
  }

  @Test
  void aSplitterCutsTheSameHoweverTheBytesArrive() {
    Random random = new Random(Seeds.next("splitter"));
    byte[] bytes = new byte[3 << 20];
    random.nextBytes(bytes);
    Arrays.fill(bytes, 1 << 20, 5 << 18, (byte) 0);
    List<String> found = new ArrayList<>();
    int[] start = {0};
    Splitter splitter =
        new Splitter(
            new FastCdc(FastCdc.Parameters.DEFAULT),
            (_, _, length) -> {
              found.add(start[0] + "+" + length);
              start[0] += length;
            });
    for (int at = 0; at < bytes.length; ) {
      int count = Math.min(bytes.length - at, random.nextInt(1 << random.nextInt(19)));
      splitter.write(bytes, at, count);
      at += count;
    }
    splitter.finish();
    assertThat(found).isEqualTo(cuts(FastCdc.Parameters.DEFAULT, bytes)).hasSizeBetween(250, 420);
  }
}
