package dev.whorl.bench.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.index.FingerprintIndex;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BackupStreamTest {
  @Test
  void generatedVerdictsAreThoseOfAHashMap() {
    BackupStream stream = GeneratedStream.of(7, 200_000);
    assertVerdicts(stream);
    assertThat(stream.generations()).isEqualTo(20);
    assertThat(stream.length()).isBetween(190_000, 210_000);
    assertThat(stream.distinct()).isBetween(14_000, 16_500);
    assertThat(stream.firstGenerations(1).distinct()).isEqualTo(10_000);
    assertThatThrownBy(() -> stream.check(0, 0)).hasMessageContaining("got the verdict 0");
  }

  @Test
  void runsOfDuplicatesFragment() {
    BackupStream stream = GeneratedStream.of(7, 200_000);
    assertThat(runs(stream, 19)).isGreaterThan(5 * runs(stream, 1));
  }

  @Test
  void theTraceFollowsTheTars(@TempDir Path data) throws IOException {
    assertThatThrownBy(() -> TarStream.load(data)).hasMessageContaining("fetch-linux");
    Path tars = Files.createDirectory(data.resolve("tars"));
    byte[] content = new byte[300_000];
    new Random(1).nextBytes(content);
    Files.write(tars.resolve("6.1.99.tar"), content);
    BackupStream one = TarStream.load(data);
    assertThat(one.distinct()).isEqualTo(one.length()).isGreaterThan(10);

    Files.write(tars.resolve("6.1.100.tar"), Arrays.copyOf(content, 200_000));
    BackupStream two = TarStream.load(data);
    assertVerdicts(two);
    assertThat(two.generations()).isEqualTo(2);
    assertThat(two.end(0)).isEqualTo(one.length());
    assertThat(two.distinct()).isEqualTo(one.distinct() + 1);
  }

  private static long runs(BackupStream stream, int generation) {
    return IntStream.range(stream.start(generation), stream.end(generation))
        .filter(position -> stream.value(position) != stream.value(position - 1) + 1)
        .count();
  }

  private static void assertVerdicts(BackupStream stream) {
    Map<String, Long> model = new HashMap<>();
    byte[] key = new byte[BackupStream.FINGERPRINT_BYTES];
    for (int position = 0; position < stream.length(); position++) {
      stream.fingerprint(position, key, 0);
      Long earlier = model.putIfAbsent(HexFormat.of().formatHex(key), stream.value(position));
      assertThat(stream.verdict(position))
          .isEqualTo(earlier == null ? FingerprintIndex.ABSENT : earlier);
    }
    assertThat(stream.distinct()).isEqualTo(model.size());
  }
}
