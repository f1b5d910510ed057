package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.Luck;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The real index and the containers, on a disk that loses power or fills up. */
class ContentCrashTest {
  /** What a crash left, and how many files had been flushed by then. */
  private record Crash(CrashingDisk disk, int flushed) {}

  @TempDir Path root;
  @TempDir Path remains;

  private final Random random = new Random(Seeds.next("content crash"));
  private final List<byte[]> files =
      List.of(Fixture.noise(random, 100_000), Fixture.noise(random, 600_000));
  private final List<Content> contents = new ArrayList<>();
  private int directories;

  private static ContentStore open(CrashingDisk disk) {
    return ContentStore.open(
        Site.of(disk, disk.root()), ContentOptions.defaults(), EngineOpener.MEASURING);
  }

  private Path next() {
    return remains.resolve("crash-" + directories++);
  }

  /** Writes the files, and crashes in the given way before every change to the disk. */
  private List<Crash> crashes(UnaryOperator<CrashingDisk> crash) throws IOException {
    CrashingDisk disk = new CrashingDisk(root);
    ContentStore.create(Site.of(disk, root), ContentOptions.defaults(), EngineOpener.MEASURING)
        .close();
    List<Crash> crashes = new ArrayList<>();
    AtomicInteger flushed = new AtomicInteger();
    disk.beforeEach(_ -> crashes.add(new Crash(crash.apply(disk), flushed.get())));
    for (byte[] file : files) {
      try (ContentStore store = open(disk)) {
        contents.add(Fixture.write(store, file));
        flushed.incrementAndGet();
      }
    }
    assertThat(crashes).extracting(Crash::flushed).contains(0, 1, 2);
    return crashes;
  }

  /** Writes all files again, loses all that is not synced, and expects them all. */
  private void assertWritingGoesOn(CrashingDisk disk) throws IOException {
    try (ContentStore store = open(disk);
        ContentWriter writer = store.writer()) {
      assertThat(Fixture.write(writer, files)).isEqualTo(contents);
    }
    try (ContentStore store = open(disk.powerLoss(next(), random, Luck.NONE))) {
      Fixture.assertHolds(store, contents, files);
      assertThat(store.checker().checkContainers(1, _ -> {}).failures().values()).isEmpty();
    }
  }

  @Test
  void whatWasFlushedSurvivesAPowerLossAtAnyStep() throws IOException {
    for (Crash crash : crashes(disk -> disk.powerLoss(next(), random, Luck.MIXED))) {
      try (ContentStore store = open(crash.disk())) {
        Fixture.assertHolds(
            store, contents.subList(0, crash.flushed()), files.subList(0, crash.flushed()));
      }
      assertWritingGoesOn(crash.disk());
    }
  }

  @Test
  void whatAKilledWriterLeftIsMadeDurableBeforeItIsReliedOn() throws IOException {
    for (Crash crash : crashes(disk -> disk.kill(next()))) {
      assertWritingGoesOn(crash.disk());
    }
  }

  @Test
  void aFullDiskFailsTheWriterAndLosesNothing() throws IOException {
    CrashingDisk disk = new CrashingDisk(root);
    ContentStore.create(Site.of(disk, root), ContentOptions.defaults(), EngineOpener.MEASURING)
        .close();
    try (ContentStore store = open(disk)) {
      contents.add(Fixture.write(store, files.get(0)));
    }
    disk.limitSpace(disk.usedBytes() + random.nextInt(files.get(1).length));
    try (ContentStore store = open(disk)) {
      assertThatThrownBy(() -> Fixture.write(store, files.get(1)))
          .isInstanceOf(DiskFullException.class);
    }
    try (ContentStore store = open(disk)) {
      Fixture.assertHolds(store, contents.getFirst(), files.getFirst());
    }
    disk.limitSpace(Long.MAX_VALUE);
    try (ContentStore store = open(disk)) {
      Fixture.assertHolds(store, Fixture.write(store, files.get(1)), files.get(1));
    }
  }
}
