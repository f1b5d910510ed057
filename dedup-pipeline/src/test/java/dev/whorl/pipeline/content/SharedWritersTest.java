package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.store.ChunkStore;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Writers on one store, interleaved by one thread: a writer that waited for another would hang. */
@Timeout(120)
class SharedWritersTest {
  private static final ContentOptions EAGER =
      ContentOptions.defaults().withIndex(IndexOptions.defaults().withLookup(Lookup.EAGER));

  @TempDir Path repository;

  private final long seed = Seeds.next("shared writers");
  private final Random random = new Random(seed);

  /** Less than a container, so it stays in its writer's memory until a flush. */
  private final byte[] file = Fixture.noise(random, 1 << 20);

  @BeforeEach
  void create() {
    ContentStore.create(Disk.local(), repository, EAGER).close();
  }

  private ContentStore open() {
    return ContentStore.open(Disk.local(), repository, EAGER);
  }

  private static Content write(ContentWriter writer, byte[] bytes) throws IOException {
    return writer.write(new ByteArrayInputStream(bytes)).get();
  }

  /** Through an index that is built from the containers alone. */
  private void assertDurable(List<Content> contents, List<byte[]> files, Path index) {
    try (ContentStore other =
        ContentStore.open(Disk.local(), repository, EAGER.withIndexDirectory(index))) {
      Fixture.assertHolds(other, contents, files);
    }
  }

  @Test
  void aChunkThatAnotherWriterStoresInTimeIsNotStoredAgain() throws IOException {
    try (ContentStore store = open();
        ContentWriter first = store.writer();
        ContentWriter second = store.writer()) {
      write(first, file);
      Content content = write(second, file);
      first.flush();
      second.flush();
      assertThat(second.bytesAdded()).isZero();
      Fixture.assertHolds(store, content, file);
    }
  }

  @Test
  void aFlushNeedsNothingOfAWriterThatHasStalled(@TempDir Path index) throws IOException {
    try (ContentStore store = open();
        ContentWriter stalled = store.writer();
        ContentWriter second = store.writer()) {
      write(stalled, file);
      Content content = write(second, file);
      write(second, file);
      second.flush();
      assertThat(second.newBytes()).isBetween((long) file.length, file.length * 101L / 100);
      assertDurable(List.of(content), List.of(file), index);
      Fixture.assertHolds(store, content, file);
    }
  }

  @Test
  void whatAFailedWriterHadBegunIsStoredByTheOther(@TempDir Path index) throws IOException {
    try (ContentStore store = open();
        ContentWriter second = store.writer()) {
      Content content;
      try (ContentWriter failed = store.writer()) {
        write(failed, file);
        content = write(second, file);
        assertThat(second.newBytes()).isZero();
      }
      second.flush();
      assertDurable(List.of(content), List.of(file), index);
      assertThat(second.holds(content)).isTrue();
    }
  }

  @Test
  void aWriterHoldsOnlySoMuchForAnother() throws IOException {
    // It compresses so well that one container takes all of it.
    byte[] large = new byte[40 << 20];
    for (int at = 0; at < large.length; at += 1024) {
      System.arraycopy(Fixture.noise(random, 8), 0, large, at, 8);
    }
    try (ContentStore store = open();
        ContentWriter stalled = store.writer();
        ContentWriter second = store.writer()) {
      write(stalled, large);
      Content content = write(second, large);
      assertThat(second.newBytes()).isBetween(8L << 20, 16L << 20);
      second.flush();
      Fixture.assertHolds(store, content, large);
    }
  }

  @Test
  void aContainerThatWasDeletedBeforeAWriterBeganIsNotOfferedToIt(@TempDir Path index)
      throws IOException {
    HookedStorage storage = new HookedStorage();
    CompletableFuture<Void> deleted = new CompletableFuture<>();
    CompletableFuture<Void> begun = new CompletableFuture<>();
    try (ContentStore store = ContentStore.open(storage.site(repository), EAGER);
        ContentWriter givenUp = store.writer()) {
      write(givenUp, file);
      storage.hook =
          container -> {
            Files.delete(repository.resolve(container));
            deleted.complete(null);
            begun.get();
          };
      CompletableFuture<Void> flush = CompletableFuture.runAsync(givenUp::flush);
      deleted.join();
      try (ContentWriter late = store.writer()) {
        begun.complete(null);
        assertThatThrownBy(flush::join)
            .hasCauseInstanceOf(StorageException.class)
            .hasMessageContaining("was deleted");
        storage.hook = _ -> {};
        assertDurable(Fixture.write(late, List.of(file)), List.of(file), index);
      }
    }
  }

  @Test
  void writersGoOnWhenTheIndexIsClosedUnderThem(@TempDir Path index) throws IOException {
    byte[] more = Fixture.noise(random, 300_000);
    try (ContentStore store = open();
        ContentWriter first = store.writer();
        ContentWriter second = store.writer()) {
      write(first, file);
      Content held = write(second, file);
      assertThat(store.catalog().discard()).isTrue();
      Content added = write(second, more);
      second.flush();
      assertDurable(List.of(held, added), List.of(file, more), index);
      first.flush();
      Fixture.assertHolds(store, List.of(held, added), List.of(file, more));
    }
  }

  @Test
  void whatIsFlushedSurvivesAnyOrderOfWritesFailuresAndIndexDamage(@TempDir Path index)
      throws IOException {
    List<byte[]> pool = new ArrayList<>();
    List<Content> flushed = new ArrayList<>();
    List<byte[]> flushedFiles = new ArrayList<>();
    record Job(ContentWriter writer, List<Content> contents, List<byte[]> files) {}
    ModelIndex model = new ModelIndex(seed);
    try (ContentStore store =
        new ChunkStore(Site.of(Disk.local(), repository), EAGER, null, model)) {
      List<Job> jobs = new ArrayList<>();
      for (int step = 0; step < 300; step++) {
        if (jobs.size() < 3) {
          model.lookupsUntilDamage = -1;
          jobs.add(new Job(store.writer(), new ArrayList<>(), new ArrayList<>()));
        }
        if (step % 3 == 0) {
          pool.add(Fixture.noise(random, 1 + random.nextInt(200_000)));
        }
        Job job = jobs.get(random.nextInt(jobs.size()));
        int action = random.nextInt(10);
        if (action < 8) {
          model.lookupsUntilDamage = random.nextInt(25) == 0 ? random.nextInt(5) : -1;
          job.files.add(pool.get(Math.max(0, pool.size() - 1 - random.nextInt(4))));
          job.contents.add(write(job.writer, job.files.getLast()));
          model.lookupsUntilDamage = -1;
          continue;
        }
        if (action == 8) {
          job.writer.flush();
          Fixture.assertHolds(store, job.contents, job.files);
          flushed.addAll(job.contents);
          flushedFiles.addAll(job.files);
        }
        job.writer.close();
        jobs.remove(job);
      }
      Fixture.assertHolds(store, flushed, flushedFiles);
      jobs.forEach(job -> job.writer.close());
    }
    assertThat(flushed).isNotEmpty();
    assertDurable(flushed, flushedFiles, index);
  }

  @Test
  void writersAndALeaseExcludeEachOther() {
    try (ContentStore store = open()) {
      try (ContentWriter _ = store.writer()) {
        store.writer().close();
        assertThatThrownBy(store::lease).isInstanceOf(LockedException.class);
      }
      try (Lease _ = store.lease()) {
        assertThatThrownBy(store::writer).isInstanceOf(LockedException.class);
        assertThatThrownBy(store::keyLease).isInstanceOf(LockedException.class);
      }
      store.writer().close();
    }
  }
}
