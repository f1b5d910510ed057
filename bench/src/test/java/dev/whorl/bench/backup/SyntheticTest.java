package dev.whorl.bench.backup;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SyntheticTest {
  @ParameterizedTest
  @EnumSource
  void theCheckFindsAWrongByteOrLength(Synthetic kind, @TempDir Path folder) throws IOException {
    Path file = folder.resolve("file");
    kind.write(file, 600_001);
    kind.check(file, 600_001);
    assertThatThrownBy(() -> kind.check(file, 600_000)).hasMessageContaining("has 600001 bytes");

    byte[] bytes = Files.readAllBytes(file);
    bytes[600_000]++;
    Files.write(file, bytes);
    assertThatThrownBy(() -> kind.check(file, 600_001)).hasMessageEndingWith("at byte 600000");
  }
}
