package dev.whorl.pipeline.prune;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PagedIntsTest {
  private static final int BUDGET_BYTES = 12 << 10;

  @TempDir(factory = InMemory.class)
  Path temp;

  private final Random random = new Random(Seeds.next("paged ints"));
  private final int[] model = new int[30_000];
  private CrashingDisk disk;

  @BeforeEach
  void createDisk() {
    disk = new CrashingDisk(temp);
  }

  private PagedInts pagesIn(Path folder) {
    return new PagedInts(new MarkSpace(BUDGET_BYTES, disk, folder));
  }

  private void fill(PagedInts pages) {
    for (int length = 1000; length <= model.length; length += 1000) {
      assertThat(pages.allocate(1000)).isEqualTo(length - 1000);
      for (int step = 0; step < 30; step++) {
        int at = random.nextInt(length);
        assertThat(pages.get(at)).isEqualTo(model[at]);
        model[at] = random.nextInt();
        pages.set(at, model[at]);
      }
    }
  }

  private void assertMatchesModel(PagedInts pages) {
    assertThat(IntStream.range(0, model.length).map(pages::get).toArray()).isEqualTo(model);
  }

  @Test
  void whatPassesTheBudgetGoesToAFileWithoutAName() {
    try (PagedInts pages = pagesIn(temp)) {
      fill(pages);
      assertMatchesModel(pages);
      assertThat(disk.usedBytes()).isGreaterThan(5 * BUDGET_BYTES);
      assertThat(temp).isEmptyDirectory();
      assertThat(pages.warning()).isEmpty();
    }
    assertThat(disk.usedBytes()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 30_000})
  void withoutRoomItStaysInMemoryAndSaysSo(int roomBytes) {
    disk.limitSpace(roomBytes);
    try (PagedInts pages = pagesIn(temp)) {
      fill(pages);
      assertMatchesModel(pages);
      assertThat(pages.warning().orElseThrow()).contains("in memory", temp.toString());
    }
  }

  @Test
  void withoutItsFolderItStaysInMemory() {
    try (PagedInts pages = pagesIn(temp.resolve("missing"))) {
      fill(pages);
      assertMatchesModel(pages);
      assertThat(pages.warning()).isPresent();
    }
  }

  @Test
  void itGivesUpItsSpaceOnRequest() {
    try (PagedInts pages = pagesIn(temp)) {
      fill(pages);
      assertThat(pages.vacateDisk(new StorageException("full"))).isTrue();
      assertMatchesModel(pages);
      assertThat(disk.usedBytes()).isZero();
      assertThat(pages.vacateDisk(new StorageException("full"))).isFalse();
    }
  }

  /** A lost mark would have a live chunk deleted. */
  @Test
  void aPageThatComesBackChangedIsAnError() {
    List<DiskFile> spill = new ArrayList<>();
    disk.beforeEach(
        event -> {
          if (spill.isEmpty()) {
            spill.add(Disk.local().open(event.path(), Disk.Access.UPDATE));
          }
        });
    try (PagedInts pages = pagesIn(temp)) {
      fill(pages);
      try (DiskFile file = spill.getFirst()) {
        file.write(ByteBuffer.allocate((int) file.size()), 0);
      }
      assertThatThrownBy(() -> assertMatchesModel(pages))
          .isInstanceOf(StorageException.class)
          .hasMessageContaining("did not keep");
    }
  }

  @Test
  void theSetOfVisitedKeysForgetsNoneAsItGrows() {
    try (PagedInts pages = new PagedInts(new MarkSpace(BUDGET_BYTES, Disk.local(), temp))) {
      Visited visited = new Visited(pages);
      for (int number = 0; number < 3000; number++) {
        int[] key = visited.key(ByteBuffer.allocate(4).putInt(number));
        assertThat(visited.get(key)).isEqualTo(Visited.ABSENT);
        visited.put(key, number);
      }
      assertThat(IntStream.range(0, 3000))
          .allMatch(n -> visited.get(visited.key(ByteBuffer.allocate(4).putInt(n))) == n);
    }
  }
}
