package dev.whorl.pipeline.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IndexBudgetTest implements IndexOpener {
  @TempDir Path folder;

  private long budget;

  @Override
  public boolean exists(Disk disk, Path directory) {
    return LOCAL.exists(disk, directory);
  }

  @Override
  public FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
    budget = options.memoryBytes();
    return LOCAL.open(disk, directory, options);
  }

  private long budgetWith(ContentOptions options) {
    try (ContentStore store = ContentStore.open(Site.of(Disk.local(), folder), options, this)) {
      store.writer().close();
    }
    return budget;
  }

  @Test
  void itFollowsTheIndexUnlessTheUserHasFixedIt() {
    ContentOptions options = ContentOptions.defaults();
    ContentStore.create(Disk.local(), folder, options).close();
    assertThat(budgetWith(options)).isEqualTo(16 << 20);
    assertThat(budgetWith(options)).isEqualTo(16 << 20);
    try (FingerprintIndex index = FingerprintIndex.open(folder.resolve("index"))) {
      ByteBuffer key = ByteBuffer.allocate(32);
      for (long i = 0; i < 300_000; i++) {
        index.put(key.putLong(0, i).array(), 0);
      }
    }
    assertThat(budgetWith(options)).isBetween(20L << 20, 32L << 20);
    assertThat(budgetWith(options.withIndexMemoryBytes(64 << 20))).isEqualTo(64 << 20);
    assertThat(budgetWith(options.withIndexMemoryBytes(1 << 20))).isEqualTo(1 << 20);
  }

  @Test
  void itHoldsAFullFilterWithinAQuarterOfTheMemory() {
    for (long chunks = 1; chunks < 1L << 34; chunks += chunks / 3 + 1) {
      assertThat(IndexBudget.of(chunks, () -> Long.MAX_VALUE))
          .isBetween(3 * chunks, (64 << 20) + 6 * chunks);
      assertThat(IndexBudget.of(chunks, () -> 1 << 30)).isLessThanOrEqualTo(256 << 20);
      assertThat(IndexBudget.of(chunks, () -> 1 << 20)).isEqualTo(IndexBudget.LEAST_BYTES);
    }
  }

  private void write(String name, String text) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    Files.writeString(folder.resolve(name), text);
  }

  private long limit() {
    return ProcessMemory.limitBytes(folder.resolve("proc"), folder.resolve("groups"));
  }

  @Test
  void theProcessMayUseTheLeastOfTheMachinesMemoryAndItsGroupsLimits() throws IOException {
    write("proc/meminfo", "MemTotal:        8388608 kB\nMemFree: 1 kB\n");
    assertThat(limit()).isEqualTo(8L << 30);
    write("proc/self/cgroup", "0::/system.slice/backup.service\n");
    write("groups/system.slice/backup.service/memory.max", "max\n");
    assertThat(limit()).isEqualTo(8L << 30);
    write("groups/system.slice/memory.max", "2147483648\n");
    assertThat(limit()).isEqualTo(2L << 30);

    write("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/docker/1f3a\n");
    write("groups/memory/memory.limit_in_bytes", "536870912\n");
    assertThat(limit()).isEqualTo(512 << 20);
  }
}
