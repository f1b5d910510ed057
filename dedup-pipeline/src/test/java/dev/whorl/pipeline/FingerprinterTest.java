package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.pipeline.Fingerprinter.Chunking;
import dev.whorl.pipeline.Fingerprinter.Hash;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FingerprinterTest {
  private static List<String> chunks(Fingerprinter fingerprinter, byte[] bytes) throws IOException {
    List<String> chunks = new ArrayList<>();
    fingerprinter.fingerprint(
        new ByteArrayInputStream(bytes),
        (fingerprint, _) -> chunks.add(HexFormat.of().formatHex(fingerprint)));
    return chunks;
  }

  /** Twice, since a hash must start afresh for each chunk. */
  private static void assertHash(Hash hash, byte[] bytes, String expected) throws IOException {
    Fingerprinter fingerprinter = new Fingerprinter(Chunking.RABIN, 1 << 20, hash);
    assertThat(chunks(fingerprinter, bytes)).containsExactly(expected);
    assertThat(chunks(fingerprinter, bytes)).containsExactly(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "SHA1, abc, a9993e364706816aba3e25717850c26c9cd0d89d",
    "SHA1, abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq, 84983e441c3bd26ebaae4aa1f95129e5e54670f1",
    "SHA256, abc, ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
  })
  void matchesTheExamplesOfFips180(Hash hash, String text, String expected) throws IOException {
    assertHash(hash, text.getBytes(StandardCharsets.US_ASCII), expected);
  }

  @ParameterizedTest
  @CsvSource({
    "1, 2d3adedff11b61f14c886e35afa036736dcd87a74d27b5c1510225d0f592e213",
    "1024, 42214739f095a406f3fc83deb889744ac00df831c10daa55189b5d121c855af7",
    "1025, d00278ae47eb27b34faecf67b4fe263f82d5412916c1ffd97c8cb7fb814b8444",
    "3073, 7124b49501012f81cc7f11ca069ec9226cecb8a2c850cfe644e327d22d3e1cd3"
  })
  void matchesTheOfficialVectorsOfBlake3(int length, String expected) throws IOException {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[i] = (byte) (i % 251);
    }
    assertHash(Hash.BLAKE3, bytes, expected);
  }

  @ParameterizedTest
  @CsvSource({"RABIN, 256", "RABIN, 4096", "RABIN, 32768", "FASTCDC, 4096", "FASTCDC, 65536"})
  void chunksHaveAboutTheAverageAndSurviveAShift(Chunking chunking, int average)
      throws IOException {
    byte[] bytes = new byte[200 * average];
    new Random(average).nextBytes(bytes);
    Fingerprinter fingerprinter = new Fingerprinter(chunking, average, Hash.SHA1);
    List<String> chunks = chunks(fingerprinter, bytes);
    assertThat(chunks).hasSizeBetween(150, 220);
    assertThat(chunks(fingerprinter, Arrays.copyOfRange(bytes, 7, bytes.length)))
        .containsAll(chunks.subList(10, chunks.size()));
  }

  @ParameterizedTest
  @CsvSource({"RABIN, 0", "RABIN, 5000", "RABIN, 4294971392", "FASTCDC, 2048", "FASTCDC, 131072"})
  void refusesAnAverageThatItCannotKeep(Chunking chunking, long average) {
    assertThatThrownBy(() -> new Fingerprinter(chunking, average, Hash.SHA256))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll("power of two", "not " + average);
  }
}
