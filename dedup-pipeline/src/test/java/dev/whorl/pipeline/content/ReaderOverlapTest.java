package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.read.ContentReader;
import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What the reader does at the same time, and ahead of its turn. */
@Timeout(120)
class ReaderOverlapTest {
  private static final int MIB = 1 << 20;

  private final Random random = new Random(Seeds.next("ReaderOverlapTest"));

  @TempDir Path repository;

  @Test
  void aRemoteContainerThatFillsManyRoundsIsRequestedOnce() throws IOException {
    HookedStorage storage = new HookedStorage();
    storage.remote = true;
    byte[] file = new byte[120 * MIB];
    for (int at = 0; at < file.length; at += 64) {
      System.arraycopy(Fixture.noise(random, 12), 0, file, at, 12);
    }
    try (ContentStore store =
        ContentStore.create(storage.site(repository), ContentOptions.defaults())) {
      Content content = Fixture.write(store, file);
      int containers = store.containers().list().size();
      storage.reads.set(0);

      Fixture.assertHolds(store, content, file);

      assertThat(containers).as("more than are fetched at once").isGreaterThan(6);
      // The recipe's container costs one more, for its head. A short last one may cost two.
      assertThat(storage.reads.get()).isLessThanOrEqualTo(containers + 2);
    }
  }

  @Test
  void workersDeliverContentsSideBySideAndEachInOrder() throws IOException {
    List<byte[]> files =
        Stream.of(2, 2, 30).map(mebibytes -> Fixture.noise(random, mebibytes * MIB)).toList();
    try (ContentStore store =
        ContentStore.create(Disk.local(), repository, ContentOptions.defaults().withThreads(2))) {
      List<Content> contents;
      try (ContentWriter writer = store.writer()) {
        contents = Fixture.write(writer, files);
      }
      List<Fixture.Received> all = Stream.generate(Fixture.Received::new).limit(3).toList();
      CompletableFuture<Boolean> secondEnded = new CompletableFuture<>();

      try (ContentReader reader =
          store.reader(new ReadBudget(ReadBudget.DEFAULT_BYTES), ContentReader.Delivery.PARALLEL)) {
        all.get(0).onEnd = () -> assertThat(secondEnded).succeedsWithin(Duration.ofSeconds(60));
        all.get(1).onEnd = () -> secondEnded.complete(true);
        IntStream.range(0, 3).forEach(i -> reader.read(contents.get(i), all.get(i)));
        reader.flush();
      }

      for (int i = 0; i < 3; i++) {
        assertThat(all.get(i).endings).isOne();
        assertThat(Arrays.mismatch(all.get(i).bytes.toByteArray(), files.get(i))).isEqualTo(-1);
      }
    }
  }
}
