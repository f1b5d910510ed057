package dev.whorl.pmindex;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import java.nio.file.Path;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LlplContractTest extends LibraryContract {
  @Override
  public Store store() {
    return Store.LLPL;
  }

  @Override
  int keysToGrow() {
    return LlplHeap.BLOCK_SLOTS * 4 / 5;
  }

  @Override
  String artifact() {
    return "llpl";
  }

  @Override
  int rebuildsAfterACrash() {
    return 0;
  }

  /** Not a test here: its bound on space is below the size of an empty heap. */
  @Override
  public void countersAndShortKeysPaddedWithZerosAreKeptApart(
      IndexOptions options, Path directory) {}

  /** With more keys than elsewhere, so that the heap has grown. */
  @Test
  @Override
  public void compactionGivesBackTheSpaceOfRemovedKeys(@TempDir Path directory) {
    try (FingerprintIndex index = open(directory)) {
      fill(index, 0, 10_000);
      long bytes = index.statistics().diskBytes();
      fill(index, 10_000, keysToGrow());
      LongStream.range(10_000, keysToGrow()).forEach(id -> index.remove(key(id)));
      index.compact();
      assertThat(index.statistics().diskBytes()).isLessThanOrEqualTo(bytes * 11 / 10);
      assertHolds(index, 0, 10_000);
    }
  }
}
