package dev.whorl.bench.restore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AgedRepositoryTest {
  @TempDir Path directory;

  @Test
  void everyMethodRestoresTheFileAndMemorySavesReads() throws IOException {
    AgedRepository repository = new AgedRepository(directory, new Generations(1, 32 << 20), 8);
    Map<Method, Long> scarce = new EnumMap<>(Method.class);
    Map<Method, Long> ample = new EnumMap<>(Method.class);
    for (Method method : Method.values()) {
      scarce.put(method, repository.restore(method, 10 << 20).usage().reads());
      ample.put(method, repository.restore(method, 128 << 20).usage().reads());
      assertThat(ample.get(method)).as(method.label()).isLessThan(scarce.get(method));
    }

    assertThat(scarce.get(Method.BELADY)).isLessThanOrEqualTo(scarce.get(Method.LRU));
    assertThat(List.of(ample.get(Method.LRU), ample.get(Method.ASM), ample.get(Method.PAPER)))
        .as("each container once")
        .containsOnly(ample.get(Method.BELADY));
  }

  @Test
  void wrongOrMissingBytesAreNoticed() {
    Comparison comparison = new Comparison(new byte[] {1, 2, 3});
    comparison.accept(ByteBuffer.wrap(new byte[] {1}));

    assertThatThrownBy(() -> comparison.accept(ByteBuffer.wrap(new byte[] {3})))
        .hasMessageContaining("wrong bytes");
    assertThatThrownBy(comparison::end).hasMessageContaining("stopped after 1");
  }
}
