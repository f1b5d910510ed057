package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.engine.Engine;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Memory is taken as it is needed, whatever the budget allows. */
public interface FootprintContract extends Subject {
  @Test
  default void aHundredKeysTakeUnder256KiB(@TempDir(factory = InMemory.class) Path directory) {
    try (FingerprintIndex index = open(directory)) {
      fill(index, 0, 100);
      index.sync();
      Engine.settle(index);
      assertThat(index.statistics().memoryBytes()).isBetween(1L, 256L << 10);
    }
    try (FingerprintIndex index = open(directory)) {
      for (long id = 0; id < 100; id++) {
        expect(index.get(key(id)), id, id);
      }
      assertThat(index.statistics().memoryBytes()).isBetween(1L, 256L << 10);
    }
  }
}
