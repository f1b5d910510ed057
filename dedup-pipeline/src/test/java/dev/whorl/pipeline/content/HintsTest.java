package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.LittleEndian;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.catalog.IndexOpener;
import dev.whorl.pipeline.chunk.HintCounts;
import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import dev.whorl.pipeline.write.Block;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Hints through the real index, and what the boundaries of chunks may depend on. */
class HintsTest {
  @TempDir(factory = InMemory.class)
  Path temp;

  private final Random random = new Random(Seeds.next("HintsTest"));
  private ContentOptions options =
      ContentOptions.defaults()
          .withPassword(new Password("secret".toCharArray()), new Password.Cost(8, 1, 1));
  private HintCounts counts;

  private Path create(String name, Store store, Lookup lookup) {
    options = options.withIndex(IndexOptions.defaults().withStore(store).withLookup(lookup));
    ContentStore.create(Disk.local(), temp.resolve(name), options).close();
    return temp.resolve(name);
  }

  /** Stores and reads back, as a process of its own would. */
  private List<Content> save(Path repository, Hints test, List<byte[]> files) throws IOException {
    try (ContentStore store = ContentStore.open(Disk.local(), repository, options)) {
      List<ContentWriter.Pending> pending = new ArrayList<>();
      try (ContentWriter writer = store.writer(test)) {
        for (byte[] file : files) {
          pending.add(writer.write(Tars.trickle(file, random)));
        }
        writer.flush();
        counts = writer.hintCounts();
      }
      List<Content> contents = pending.stream().map(ContentWriter.Pending::get).toList();
      Fixture.assertHolds(store, contents, files);
      return contents;
    }
  }

  private byte[] edited(byte[] old) {
    byte[] bytes = old.clone();
    for (int edit = 0; edit < 10 && bytes.length > 1; edit++) {
      int at = random.nextInt(bytes.length - 1);
      if (edit == 0) {
        System.arraycopy(bytes, at + 1, bytes, at, bytes.length - at - 1);
      }
      bytes[at]++;
    }
    return bytes;
  }

  @ParameterizedTest
  @CsvSource({"SSD,EAGER", "SSD,LAZY", "HDD,LAZY", "PM,EAGER"})
  void hintsOutliveTheProcessAndTheIndex(Store store, Lookup lookup) throws IOException {
    Path repository = create("repository", store, lookup);
    byte[] file = Fixture.noise(random, 40 << 20);
    save(repository, Hints.FF_RWT_FPT, List.of(file));
    assertThat(counts.taken()).isZero();

    // Under lazy lookup nothing is known until the first chunks that wait have been settled.
    long least = lookup == Lookup.LAZY ? 15 << 20 : 28 << 20;
    save(repository, Hints.FF_RWT_FPT, List.of(edited(file)));
    assertThat(counts.skippedBytes()).isGreaterThan(least);
    assertThat(counts.taken()).isBetween(1L, counts.tried());

    try (ContentStore opened = ContentStore.open(Disk.local(), repository, options)) {
      assertThat(opened.catalog().discard()).isTrue();
    }
    save(repository, Hints.FF_RWT_FPT, List.of(file));
    assertThat(counts.skippedBytes()).isGreaterThan(least / 2);
  }

  @ParameterizedTest
  @CsvSource({"SSD,EAGER", "HDD,LAZY", "PM,EAGER"})
  void aNewChunkIsWrittenOnceWithItsHint(Store store, Lookup lookup) throws IOException {
    Path repository = create("repository", store, lookup);
    List<byte[]> files = new ArrayList<>(List.of(Fixture.noise(random, 12 * Block.DATA_BYTES)));
    Stream.generate(() -> Fixture.noise(random, 1 + random.nextInt(9000)))
        .limit(300)
        .forEach(files::add);
    WatchedIndex watched = new WatchedIndex();
    Site site = Site.of(Disk.local(), repository);

    try (ContentStore opened = ContentStore.open(site, options, watched)) {
      try (ContentWriter writer = opened.writer()) {
        Fixture.write(writer, files);
      }
      watched.assertWrittenOnceWithHints();
      assertThat(opened.catalog().discard()).isTrue();
    }
    try (ContentStore opened = ContentStore.open(site, options, watched)) {
      opened.catalog().refresh();
      watched.assertWrittenOnceWithHints();
    }
  }

  /** Keeps the index that was opened last, since the counts of its compactions end with it. */
  private static final class WatchedIndex implements IndexOpener {
    private FingerprintIndex index;

    @Override
    public boolean exists(Disk disk, Path directory) {
      return LOCAL.exists(disk, directory);
    }

    @Override
    public FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
      index = LOCAL.open(disk, directory, options);
      return index;
    }

    void assertWrittenOnceWithHints() {
      IndexStatistics statistics = index.statistics();
      List<Long> payloads = new ArrayList<>();
      index.forEachWithPayload((_, _, payload) -> payloads.add(LittleEndian.getLong(payload, 0)));

      assertThat(statistics.size()).isGreaterThan(1000);
      assertThat(statistics.compactions()).isZero();
      // Only the catalogue's own counters are overwritten, once for a container at most.
      assertThat(statistics.deadRecords()).isLessThan(12);
      // Metadata and the catalogue's entries have no hints.
      assertThat(Collections.frequency(payloads, 0L)).isLessThan(40);
    }
  }

  @Test
  void anIndexWithoutPayloadsDeduplicatesWithoutHints() throws IOException {
    Path repository = create("repository", Store.SSD, Lookup.EAGER);
    List<byte[]> files = List.of(Fixture.noise(random, 3 << 20));
    List<Content> first = save(repository, Hints.FF_RWT_FPT, files);
    try (ContentStore opened = ContentStore.open(Disk.local(), repository, options)) {
      assertThat(opened.catalog().discard()).isTrue();
    }
    FingerprintIndex.open(repository.resolve("index"), options.index()).close();
    List<Path> containers = Fixture.containers(repository);

    assertThat(save(repository, Hints.FF_RWT_FPT, files)).isEqualTo(first);
    assertThat(Fixture.containers(repository)).isEqualTo(containers);
    save(repository, Hints.FF_RWT_FPT, List.of(edited(files.getFirst())));

    assertThat(counts.tried()).isZero();
    try (FingerprintIndex index = FingerprintIndex.open(repository.resolve("index"))) {
      assertThat(index.payloadBytes()).isZero();
      assertThat(index.size()).isGreaterThan(200);
    }
  }

  @Test
  void aChangedSuccessorIsLearned() throws IOException {
    Path repository = create("repository", Store.PM, Lookup.EAGER);
    List<byte[]> files =
        new ArrayList<>(Stream.generate(() -> Fixture.noise(random, 2049)).limit(100).toList());
    for (int i = 0; i < 100; i++) {
      files.add(Fixture.noise(random, 2050 + i));
    }
    save(repository, Hints.FF_RWT_FPT, files);
    Collections.shuffle(files, random);
    save(repository, Hints.FF_RWT_FPT, files);
    assertThat(counts.taken()).isLessThan(120);

    save(repository, Hints.FF_RWT_FPT, files);

    assertThat(counts.taken()).isGreaterThan(170);
  }

  @ParameterizedTest
  @EnumSource(Hints.class)
  void anyInputComesBackInTheSameChunksOnAnyNumberOfThreads(Hints test) throws IOException {
    Tars.fill(Files.createDirectory(temp.resolve("files")), random);
    options = options.withPassword(null, Password.Cost.DEFAULT);
    Path one = create("one", Store.PM, Lookup.EAGER);
    Path many = create("many", Store.PM, Lookup.EAGER);
    Path scanned = create("scanned", Store.PM, Lookup.EAGER);
    List<byte[]> files = new ArrayList<>();
    files.add(Tars.of(temp.resolve("files"), "pax", 1));
    files.add(Fixture.mixed(random, 5 * Block.DATA_BYTES + random.nextInt(99_999)));
    files.add(Tars.join(Fixture.noise(random, 12_345), new byte[4 * Block.DATA_BYTES]));
    for (int i = 0; i < 30; i++) {
      files.add(random.nextInt(files.size()), Fixture.mixed(random, random.nextInt(1 << (i % 20))));
    }
    for (int version = 0; version < 3; version++) {
      options = options.withThreads(1);
      List<Content> contents = save(one, test, files);
      options = options.withThreads(6);

      assertThat(save(many, test, files)).isEqualTo(contents);
      if (version > 0) {
        assertThat(counts.taken() > 100).isEqualTo(test != Hints.OFF);
      }
      if (test == Hints.FF_RWT_FPT) {
        assertThat(save(scanned, Hints.OFF, files)).isEqualTo(contents);
      }
      files.replaceAll(file -> random.nextBoolean() ? edited(file) : file);
    }
  }

  @ParameterizedTest
  @EnumSource(Hints.class)
  void wrongHintsCostNoData(Hints test) throws IOException {
    Path repository = create("repository", Store.PM, Lookup.EAGER);
    List<byte[]> files = List.of(Fixture.mixed(random, 3 << 20), Fixture.noise(random, 1 << 20));
    List<Content> first = save(repository, test, files);
    try (FingerprintIndex index = FingerprintIndex.open(repository.resolve("index"))) {
      index.forEach((key, value) -> index.put(key, value, Fixture.noise(random, Long.BYTES)));
    }

    List<Content> second = save(repository, test, files);

    assertThat(counts.tried() > 0).isEqualTo(test != Hints.OFF);
    if (RapidCdc.isExact(test)) {
      assertThat(second).isEqualTo(first);
    }
  }

  @Test
  void anEncryptedIndexDoesNotShowTheSizes() throws IOException {
    Path repository = create("repository", Store.PM, Lookup.EAGER);
    save(
        repository,
        Hints.FF_RWT_FPT,
        Stream.generate(() -> Fixture.noise(random, 2049)).limit(200).toList());
    Set<Long> sizes = new HashSet<>();
    try (FingerprintIndex index = FingerprintIndex.open(repository.resolve("index"))) {
      index.forEachWithPayload(
          (_, _, payload) -> sizes.add(LittleEndian.getLong(payload, 0) & 0xffff));
    }
    assertThat(sizes).hasSizeGreaterThan(180);
  }
}
