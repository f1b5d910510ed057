package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.PruneResult;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.prune.MarkSpace;
import dev.whorl.pipeline.prune.Prune;
import dev.whorl.pipeline.read.Chunk;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Counts the work of a prune, and the work that it leaves to the next command. */
class PruneCostTest {
  private static final PruneOptions EVERYTHING = PruneOptions.defaults().withMaxUnused(0);
  private static final int ROUNDS = 6;

  @TempDir(factory = InMemory.class)
  Path temp;

  private Specimen specimen;
  private Path directory;

  /** The containers that a store of {@link #open} has read from. */
  private final Set<String> read = Collections.synchronizedSet(new HashSet<>());

  /** Leaves three snapshots that share a large file and a folder, and some half-dead containers. */
  @BeforeEach
  void create() throws IOException {
    specimen = new Specimen(temp, true, "prune cost");
    directory = temp.resolve("repository");
    try (Repository repository = specimen.create(Disk.local(), directory)) {
      specimen.write(3_000_000, "large");
      for (int file = 0; file < 100; file++) {
        specimen.write(100, "folder/" + file);
      }
      List<String> ids = new ArrayList<>();
      for (int round = 0; round < ROUNDS; round++) {
        specimen.write(20_000, "kept" + round, "replaced");
        ids.add(specimen.backup(repository, "round" + round).snapshot().id());
      }
      repository.forget(ids.subList(1, ROUNDS - 2));
    }
  }

  /** The same object, whose calls {@code spy} sees first, and may change the arguments of. */
  private static <T> T spied(Class<T> type, T real, BiConsumer<String, Object[]> spy) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (_, method, arguments) -> {
              spy.accept(method.getName(), arguments);
              try {
                return method.invoke(real, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }

  private ContentStore open() {
    Site plain = Site.of(Disk.local(), directory);
    Storage storage =
        spied(
            Storage.class,
            plain.storage(),
            (method, arguments) -> {
              if (method.startsWith("read")
                  && arguments[0].toString().startsWith(ContainerId.FOLDER)) {
                read.add(arguments[0].toString());
              }
            });
    return ContentStore.open(
        new Site(storage, plain.disk(), directory, plain.indexHome(), plain.owner()),
        specimen.options);
  }

  private PruneResult prune(PruneOptions options, MarkSpace space) {
    try (ContentStore store = open()) {
      return new Prune(store, options, space).run();
    }
  }

  private void assertWhole() {
    try (Repository repository = specimen.open(directory)) {
      specimen.assertAllWhole(repository);
      assertThat(Specimen.checkAll(repository).problems()).isEmpty();
    }
  }

  @Test
  @SuppressWarnings("unchecked")
  void withOnePageOfMemoryItWalksOnceAndLooksUpSharedChunksOnce() {
    CrashingDisk spill = new CrashingDisk(temp.resolve("spill"));
    List<Path> spilled = new ArrayList<>();
    spill.beforeEach(event -> spilled.add(event.path()));
    List<List<ByteBuffer>> walks = new ArrayList<>();
    try (ContentStore store = open()) {
      ContentStore counting =
          spied(
              ContentStore.class,
              store,
              (method, arguments) -> {
                if (method.equals("survey")) {
                  List<ByteBuffer> found = new ArrayList<>();
                  walks.add(found);
                  arguments[0] =
                      ((Consumer<Chunk>) arguments[0])
                          .andThen(chunk -> found.add(ByteBuffer.wrap(chunk.fingerprint())));
                }
              });

      PruneResult result =
          new Prune(counting, EVERYTHING, new MarkSpace(1, spill, spill.root())).run();

      assertThat(result.containersRepacked()).isPositive();
      assertThat(result.warnings()).isEmpty();
    }
    assertThat(spilled).isNotEmpty();
    assertThat(walks).hasSize(1);
    int distinct = Set.copyOf(walks.getFirst()).size();
    assertThat(walks.getFirst().size()).isLessThan(distinct + distinct / 10);
    assertWhole();
  }

  @Test
  void aSpillWithoutRoomCostsOnlyMemory() {
    CrashingDisk spill = new CrashingDisk(temp.resolve("spill"));
    spill.limitSpace(0);

    PruneResult result = prune(EVERYTHING, new MarkSpace(1, spill, spill.root()));

    assertThat(result.containersRepacked()).isPositive();
    assertThat(result.bytesUnused()).isZero();
    assertThat(result.warnings()).singleElement().asString().contains("in memory");
    assertWhole();
  }

  private Set<ByteBuffer> storedChunks() {
    Set<ByteBuffer> chunks = new HashSet<>();
    try (ContentStore store = open()) {
      store
          .containers()
          .outlines(
              store.containers().list(),
              (_, manifest) -> {
                for (int region = 0; region < manifest.regions(); region++) {
                  manifest.forEach(region, (key, _, _) -> chunks.add(ByteBuffer.wrap(key.clone())));
                }
              },
              (_, failure) -> {
                throw failure;
              });
    }
    return chunks;
  }

  private List<ByteBuffer> indexedChunks() {
    List<ByteBuffer> chunks = new ArrayList<>();
    try (FingerprintIndex index = openIndex()) {
      index.forEach(
          (key, _) -> {
            if (!new String(key, StandardCharsets.ISO_8859_1).startsWith("whorl/")) {
              chunks.add(ByteBuffer.wrap(key.clone()));
            }
          });
    }
    return chunks;
  }

  private FingerprintIndex openIndex() {
    return FingerprintIndex.open(directory.resolve("index"), IndexOptions.defaults());
  }

  private void assertIndexIsExactAndNeedsNoManifest() {
    assertThat(indexedChunks()).containsExactlyInAnyOrderElementsOf(storedChunks());
    Set<ByteBuffer> chunks = storedChunks();
    read.clear();
    try (ContentStore store = open()) {
      store.catalog().refresh();
      for (ByteBuffer chunk : chunks) {
        byte[] fingerprint = new byte[chunk.remaining()];
        chunk.get(0, fingerprint);
        store.catalog().findSound(fingerprint);
      }
    }
    assertThat(read).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.001})
  void theIndexIsUpdatedInPlace(double maxUnused) {
    byte[] witness = "whorl/witness/of/this/very/index".getBytes(StandardCharsets.US_ASCII);
    try (FingerprintIndex index = openIndex()) {
      index.put(witness, 1);
    }
    int before = indexedChunks().size();

    prune(PruneOptions.defaults().withMaxUnused(maxUnused), MarkSpace.defaults());

    assertThat(indexedChunks()).hasSizeLessThan(before);
    try (FingerprintIndex index = openIndex()) {
      assertThat(index.get(witness)).isEqualTo(1);
      assertThat(index.statistics().deadRecords() == 0).isEqualTo(maxUnused == 0);
    }
    assertIndexIsExactAndNeedsNoManifest();
    assertWhole();
  }

  /** Two hosts have stored the same chunks. The index names one copy, and the other stays. */
  @Test
  void aShadowedCopyTakesOverTheEntriesOfADeletedOne() throws IOException {
    Path elsewhere = specimen.copy(directory);
    specimen.write(50_000, "twice");
    String first;
    try (Repository repository = specimen.open(directory)) {
      first = specimen.backup(repository, "here").snapshot().id();
    }
    specimen.write(500_000, "once");
    try (Repository repository = specimen.open(elsewhere)) {
      specimen.backup(repository, "there");
    }
    for (String folder : List.of("containers", "snapshots", "spares")) {
      for (Path file : Specimen.filesIn(elsewhere.resolve(folder))) {
        Disk.local().rename(file, directory.resolve(elsewhere.relativize(file)));
      }
    }
    try (Repository repository = specimen.open(directory)) {
      specimen.write(1, "twice");
      specimen.backup(repository, "later");
      repository.forget(List.of(first, Specimen.tagged(repository, "there").id()));
    }

    PruneResult result = prune(PruneOptions.defaults().withMaxUnused(1), MarkSpace.defaults());

    assertThat(result.bytesFreed()).isGreaterThan(50_000);
    assertThat(result.bytesUnused()).isGreaterThan(50_000);
    assertIndexIsExactAndNeedsNoManifest();
    assertWhole();
  }

  /** So many departures would otherwise have the next command build a new index. */
  @Test
  void aPruneOfMostContainersLeavesNothingToRebuild() throws IOException {
    try (ContentStore store = open()) {
      for (int container = 0; container < 70; container++) {
        try (ContentWriter writer = store.writer()) {
          writer.write(new ByteArrayInputStream(new byte[] {(byte) container}));
          writer.flush();
        }
      }
    }

    assertThat(prune(EVERYTHING, MarkSpace.defaults()).containersDeleted()).isGreaterThan(64);

    assertIndexIsExactAndNeedsNoManifest();
  }
}
