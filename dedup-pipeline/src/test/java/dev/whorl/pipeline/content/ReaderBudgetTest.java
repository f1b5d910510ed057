package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.StorageException;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.RestoreOptions;
import dev.whorl.pipeline.assembly.Receiver;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.container.Kind;
import dev.whorl.pipeline.read.ContentReader;
import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The reader, on contents that are pieced together from what earlier backups stored. */
@Timeout(120)
class ReaderBudgetTest {
  private static final int MIB = 1 << 20;

  private final Random random = new Random(Seeds.next("ReaderBudgetTest"));
  private final WatchedDisk disk = new WatchedDisk();

  @TempDir Path repository;

  private ContentStore create() {
    return ContentStore.create(
        disk.disk(), repository, ContentOptions.defaults().withThreads(random.nextInt(1, 5)));
  }

  /** Pieces of {@code old} from anywhere, and now and then a new one. */
  private byte[] pieced(byte[] old, int length, int longestPiece) {
    byte[] bytes = new byte[length];
    for (int at = 0; at < length; ) {
      int count = Math.min(length - at, 1 + random.nextInt(longestPiece));
      byte[] from = random.nextInt(10) == 0 ? Fixture.noise(random, count) : old;
      System.arraycopy(from, random.nextInt(from.length - count + 1), bytes, at, count);
      at += count;
    }
    return bytes;
  }

  /** Reads and compares, and runs {@code probe} before each piece is taken. */
  private static void assertReads(
      ContentStore store,
      ReadBudget budget,
      List<Content> contents,
      List<byte[]> files,
      Runnable probe) {
    int[] ended = {0};
    try (ContentReader reader = store.reader(budget)) {
      for (int i = 0; i < contents.size(); i++) {
        int number = i;
        ByteBuffer expected = ByteBuffer.wrap(files.get(i));
        reader.read(
            contents.get(i),
            new Receiver() {
              @Override
              public void accept(ByteBuffer bytes) {
                probe.run();
                assertThat(ended[0]).isEqualTo(number);
                assertThat(expected.slice().limit(bytes.remaining()).mismatch(bytes)).isEqualTo(-1);
                expected.position(expected.position() + bytes.remaining());
              }

              @Override
              public void end() {
                assertThat(expected.remaining()).isZero();
                assertThat(ended[0]++).isEqualTo(number);
              }

              @Override
              public void fail(StorageException cause) {
                throw cause;
              }
            });
        if (i % 50_021 == 17) {
          reader.flush();
        }
      }
      reader.flush();
    }
    assertThat(ended[0]).isEqualTo(contents.size());
  }

  @Test
  void anyContentsComeBackUnderAnyBudget() throws IOException {
    try (ContentStore store = create()) {
      byte[] old = Fixture.mixed(random, 24 * MIB);
      Fixture.write(store, old);
      List<byte[]> files = new ArrayList<>();
      List<Content> contents = new ArrayList<>();
      for (int generation = 0; generation < 5; generation++) {
        List<byte[]> added = new ArrayList<>();
        old = pieced(old, 12 * MIB, 32 << random.nextInt(10, 16));
        added.add(old);
        for (int i = 0; i < 60; i++) {
          added.add(pieced(old, random.nextInt(1 << random.nextInt(19)), 100_000));
        }
        try (ContentWriter writer = store.writer()) {
          contents.addAll(Fixture.write(writer, added));
        }
        files.addAll(added);

        List<Integer> order = random.ints(2L * files.size(), 0, files.size()).boxed().toList();
        long spare = generation == 4 ? 0 : random.nextInt(MIB << random.nextInt(8));
        assertReads(
            store,
            new ReadBudget(ReadBudget.MINIMUM_BYTES + spare),
            order.stream().map(contents::get).toList(),
            order.stream().map(files::get).toList(),
            () -> {});
      }
    }
  }

  @Test
  void readerHoldsNoMoreThanItsBudget() throws IOException {
    try (ContentStore store = create()) {
      byte[] old = Fixture.noise(random, 40 * MIB);
      Fixture.write(store, old);
      byte[] scattered = pieced(old, 40 * MIB, 100_000);
      assertStaysWithinBudget(
          store,
          Collections.nCopies(3, Fixture.write(store, scattered)),
          Collections.nCopies(3, scattered));

      // Here the recipe is large, and the data is not.
      List<byte[]> tiny = Stream.generate(() -> Fixture.noise(random, 40)).limit(60_000).toList();
      List<Content> contents;
      try (ContentWriter writer = store.writer()) {
        contents = new ArrayList<>(Fixture.write(writer, tiny));
      }
      List<byte[]> files = new ArrayList<>(tiny);
      contents.addFirst(Fixture.write(store, old));
      files.addFirst(old);
      assertStaysWithinBudget(store, contents, files);
    }
  }

  private void assertStaysWithinBudget(
      ContentStore store, List<Content> contents, List<byte[]> files) {
    long budget = ReadBudget.MINIMUM_BYTES + random.nextInt(16 * MIB);
    // This fills what the store keeps for all its users: the index, and the cache of recipes.
    long[] pieces = {0, 0};
    assertReads(store, new ReadBudget(budget), contents, files, () -> pieces[0]++);
    long before = settledBytes();
    long[] peak = {0};

    assertReads(
        store,
        new ReadBudget(budget),
        contents,
        files,
        () -> {
          if (pieces[1]++ % Math.ceilDiv(pieces[0], 16) == 0) {
            peak[0] = Math.max(peak[0], liveBytes() - before);
          }
        });

    assertThat(peak[0]).isBetween(budget / 4, budget);
  }

  /** What the JVM says is alive, on the heap and in direct buffers. */
  private static long liveBytes() {
    System.gc();
    return ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP)
            .mapToLong(pool -> pool.getCollectionUsage().getUsed())
            .sum()
        + ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
            .filter(pool -> pool.getName().equals("direct"))
            .mapToLong(BufferPoolMXBean::getMemoryUsed)
            .sum();
  }

  /** Another thread frees dead direct buffers, some time after a collection. */
  private static long settledBytes() {
    long least = liveBytes();
    for (int calm = 0; calm < 3; ) {
      long now = liveBytes();
      calm = now < least - 4096 ? 0 : calm + 1;
      least = Math.min(least, now);
    }
    return least;
  }

  @Test
  void scatteredChunksOfLaterBackupsAreReadOnce() throws IOException {
    try (ContentStore store = create()) {
      byte[] file = Fixture.noise(random, 48 * MIB);
      Content first = Fixture.write(store, file);
      Set<Path> early = Set.copyOf(Fixture.containers(repository));
      Content last = first;
      for (int generation = 0; generation < 4; generation++) {
        for (int at = random.nextInt(MIB); at < file.length; at += MIB) {
          file[at]++;
        }
        last = Fixture.write(store, file);
      }
      List<Path> later =
          store.containers().list().stream()
              .filter(id -> store.containers().head(id).kind() == Kind.DATA)
              .map(id -> repository.resolve(id.file()))
              .filter(container -> !early.contains(container))
              .toList();
      List<Path> read = Collections.synchronizedList(new ArrayList<>());
      disk.watcher =
          (container, position, bytes) -> {
            if (position <= Head.MAX_BYTES && position + bytes > Head.MAX_BYTES) {
              read.add(container);
            }
          };
      ReadBudget budget = new ReadBudget(48 * MIB);

      assertReads(store, budget, List.of(last), List.of(file), () -> {});

      assertThat(later).hasSize(4);
      assertThat(read).containsOnlyOnceElementsOf(later);
      assertThat(budget.fragmentationRate()).isStrictlyBetween(0.0, 0.25);
    }
  }

  @Test
  void onlyTheRegionsThatAreNeededAreReadAndSeveralAtOnce() throws IOException {
    try (ContentStore store = create()) {
      List<byte[]> files = Stream.generate(() -> Fixture.noise(random, 2000)).limit(3).toList();
      List<Content> contents = new ArrayList<>();
      for (byte[] file : files) {
        try (ContentWriter writer = store.writer()) {
          contents.add(Fixture.write(writer, List.of(Fixture.noise(random, 3 * MIB), file)).get(1));
        }
      }
      store.catalog().refresh();
      CountDownLatch together = new CountDownLatch(3);
      AtomicLong read = new AtomicLong();
      disk.watcher =
          (_, _, bytes) -> {
            read.addAndGet(bytes);
            together.countDown();
            assertThat(together.await(30, TimeUnit.SECONDS)).isTrue();
          };

      Fixture.assertHolds(store, contents, files);

      assertThat(read.get()).isLessThan(4L * MIB);
    }
  }

  @Test
  void badSectorInAJoinedReadSpoilsOnlyItsRegion() throws IOException {
    try (ContentStore store = create()) {
      List<byte[]> files = Stream.generate(() -> Fixture.noise(random, 2000)).limit(1800).toList();
      List<Content> contents;
      try (ContentWriter writer = store.writer()) {
        contents = Fixture.write(writer, files);
      }
      store.catalog().refresh();
      long bad = random.nextInt(10_000, 3 * MIB);
      disk.watcher =
          (_, position, bytes) -> {
            if (position <= bad && bad < position + bytes) {
              throw new StorageException("a bad sector");
            }
          };

      List<Fixture.Received> all = Fixture.read(store, contents);

      Set<Integer> spoiled = new HashSet<>();
      Set<Integer> whole = new HashSet<>();
      for (int i = 0; i < files.size(); i++) {
        boolean failed = all.get(i).failure != null;
        Set<Integer> regions = failed ? spoiled : whole;
        store.survey(chunk -> regions.add(chunk.place().region())).visit(contents.get(i));
        assertThat(all.get(i).bytes.toByteArray()).isEqualTo(failed ? new byte[0] : files.get(i));
      }
      assertThat(spoiled).hasSize(1).doesNotContainAnyElementsOf(whole);
    }
  }

  @Test
  void budgetBelowTheMinimumIsRefused() {
    assertThatThrownBy(
            () ->
                RestoreOptions.defaults().withMemoryBytes(RestoreOptions.MINIMUM_MEMORY_BYTES - 1))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("at least 8 MiB");
  }
}
