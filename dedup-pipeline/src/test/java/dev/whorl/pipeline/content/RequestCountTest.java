package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.CheckOptions;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Shell;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.catalog.ListingPolicy;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.repository.OpenRepository;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.store.ChunkStore;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.Creation;
import dev.whorl.pipeline.store.Site;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a command asks of the storage follows its work, and not the size of the repository. */
class RequestCountTest {
  private static final RawPath FILE = RawPath.of("file");
  private static final Set<String> LISTINGS = Set.of("list", "times", "unfinished");
  private static final Set<String> READS = Set.of("read", "readFront", "readAll");
  private static final Instant PAST = Instant.parse("2020-01-01T00:00:00Z");
  private static final ContentOptions OPTIONS =
      ContentOptions.defaults()
          .withThreads(1)
          .withPassword(new Password("secret".toCharArray()), new Password.Cost(64, 1, 1))
          .withIndex(IndexOptions.defaults().withStore(Store.SSD).withMemoryBytes(1 << 20));

  private record Request(String method, String name) {}

  @TempDir(factory = InMemory.class)
  Path scratch;

  private final Random random = new Random(Seeds.next("requests"));
  private final Queue<Request> requests = new ConcurrentLinkedQueue<>();
  private final AtomicLong clock = new AtomicLong();
  private final List<byte[]> files = new ArrayList<>();
  private final List<String> ids = new ArrayList<>();
  private ListingPolicy policy = new ListingPolicy(10, 0.25, 8);
  private boolean remote;

  @BeforeEach
  void create() {
    Creation.create(site("first"), OPTIONS);
  }

  /** A folder that notes each request, and stamps each file a second later than the last. */
  private Site site(String host) {
    Path folder = scratch.resolve("repository");
    Site plain = Site.of(Disk.local(), folder);
    Object storage =
        Proxy.newProxyInstance(
            Storage.class.getClassLoader(),
            new Class<?>[] {Storage.class},
            (_, method, arguments) -> {
              String call = method.getName();
              if (call.equals("isRemote")) {
                return remote;
              }
              boolean isFree = call.equals("describe") || (remote && call.equals("unfinished"));
              if (arguments != null && arguments[0] instanceof String name && !isFree) {
                requests.add(new Request(call, name));
              }
              try {
                Object result = method.invoke(plain.storage(), arguments);
                if (call.equals("put")) {
                  Files.setLastModifiedTime(
                      folder.resolve((String) arguments[0]),
                      FileTime.from(PAST.plusSeconds(clock.incrementAndGet())));
                }
                return result;
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
    return new Site(
        (Storage) storage, plain.disk(), null, _ -> scratch.resolve(host), plain.owner());
  }

  /** Runs one command, whose requests are then the only ones noted. */
  private <T> T on(String host, Function<Repository, T> command) {
    requests.clear();
    ChunkStore store =
        new ChunkStore(
            site(host), OPTIONS, null, new EngineOpener(DeviceProfile.typical(Store.SSD)));
    store.catalog().setListingPolicy(policy);
    try (Repository repository = new OpenRepository(store)) {
      return command.apply(repository);
    }
  }

  private static BackupResult backUp(Repository repository, byte[] file) {
    return repository.backup(new ByteArrayInputStream(file), FILE, BackupOptions.defaults());
  }

  private BackupResult backUp(String host, byte[] file) {
    return on(host, repository -> backUp(repository, file));
  }

  /** Adds backups of two containers each. The index of the first host has listed them all. */
  private void grow(int backups) {
    on(
        "first",
        repository -> {
          for (int i = 0; i < backups; i++) {
            files.add(Fixture.noise(random, 60_000));
            ids.add(backUp(repository, files.getLast()).snapshot().id());
          }
          return repository.check(CheckOptions.defaults());
        });
  }

  private void assertRestores(String host, String snapshot, byte[] file) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    on(host, repository -> repository.dump(repository.snapshot(snapshot), FILE, out));
    assertThat(out.toByteArray()).isEqualTo(file);
  }

  private long listingsOfContainers() {
    return requests.stream()
        .filter(request -> LISTINGS.contains(request.method) && request.name.equals("containers"))
        .count();
  }

  private long filesRead(String folder) {
    return requests.stream()
        .filter(request -> READS.contains(request.method) && request.name.startsWith(folder + "/"))
        .map(Request::name)
        .distinct()
        .count();
  }

  private long chunkBytes() {
    try (ChunkStore store = new ChunkStore(site("none"), OPTIONS, null, null)) {
      return store.totals().chunkBytes();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSmallBackupAndARestoreAskNoMoreOfALargerRepository(boolean isRemote) {
    remote = isRemote;
    // Enough for the reserve to be full.
    backUp("first", Fixture.noise(random, isRemote ? 1 : 41 << 20));
    List<List<Integer>> counts = new ArrayList<>();
    for (int backups : List.of(17, 40)) {
      grow(backups);
      on("first", repository -> repository.snapshot("latest"));
      backUp("first", files.get(1));
      int ofBackup = requests.size();
      assertThat(listingsOfContainers()).isZero();
      assertRestores("first", "latest", files.get(1));
      assertThat(listingsOfContainers()).isZero();
      assertThat(filesRead("snapshots")).isOne();
      counts.add(List.of(ofBackup, requests.size()));
      files.remove(1);
    }

    assertThat(counts.getLast().getFirst()).isLessThanOrEqualTo(counts.getFirst().getFirst());
    assertThat(counts.getLast().getLast()).isLessThanOrEqualTo(counts.getFirst().getLast());
  }

  @Test
  void aBackupListsOnceThatIsCheaperThanItsChecks() {
    remote = true;
    grow(12);
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    files.forEach(all::writeBytes);

    backUp("first", all.toByteArray());

    assertThat(listingsOfContainers()).isOne();
    assertThat(requests)
        .filteredOn(request -> request.method.equals("size"))
        .filteredOn(request -> request.name.startsWith("containers/"))
        .hasSizeBetween(1, 24 / 4);
  }

  @Test
  void summariesTellOfAnotherHostsChunksWithoutAListing() {
    remote = true;
    grow(12);
    byte[] file = Fixture.noise(random, 200_000);
    backUp("second", file);
    long before = chunkBytes();

    backUp("first", file);

    assertThat(listingsOfContainers()).isZero();
    assertThat(chunkBytes() - before).isLessThan(1000);
  }

  @Test
  void inAFolderNewChunksPayForTheListingThatFindsAnotherHosts() {
    grow(12);
    byte[] file = Fixture.noise(random, 200_000);
    backUp("second", file);
    backUp("first", Fixture.noise(random, 3 << 20));
    long before = chunkBytes();

    backUp("first", file);

    assertThat(chunkBytes() - before).isLessThan(1000);
  }

  @Test
  void anIndexThatMissedAPruneNeitherReliesOnNorStumblesOverWhatHasGone() throws Exception {
    remote = true;
    grow(12);
    byte[] half = Arrays.copyOf(files.get(1), 30_000);
    String kept = backUp("first", half).snapshot().id();
    on("second", repository -> repository.forget(ids.subList(0, 2)));
    assertThat(
            on("second", repository -> repository.prune(PruneOptions.defaults().withMaxUnused(0)))
                .containersRepacked())
        .isPositive();
    Shell.run(scratch, "cp -r first twin");

    assertRestores("twin", kept, half);
    assertRestores("third", backUp("first", files.getFirst()).snapshot().id(), files.getFirst());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aNewHostEntersOnlyWhatItNeedsAndTheRestBeforeItWrites(boolean isRemote) {
    remote = isRemote;
    grow(30);

    assertRestores("second", ids.get(11), files.get(11));
    assertThat(filesRead("summaries")).isLessThanOrEqualTo(3);
    assertThat(filesRead("containers")).isEqualTo(2);

    assertRestores("second", ids.get(11), files.get(11));
    assertThat(listingsOfContainers()).isZero();

    long before = chunkBytes();
    backUp("second", files.get(25));
    assertThat(chunkBytes() - before).isLessThan(1000);
  }

  private BackupResult backUpPath(Repository repository, String path, String host, Instant time) {
    return repository.backup(
        List.of(RawPath.of(scratch.resolve(path))),
        BackupOptions.defaults().withHost(host).withTime(time));
  }

  /** Snapshots of three folders by two hosts, a day apart. The index has a note on each. */
  private void takeTurns() throws IOException {
    for (int i = 0; i < 3; i++) {
      Files.createDirectories(scratch.resolve("source/" + i + "/inner"));
      Files.writeString(scratch.resolve("source/" + i + "/inner/file"), "text " + i);
    }
    on(
        "first",
        repository -> {
          for (int i = 0; i < 24; i++) {
            Instant time = PAST.plus(Duration.ofDays(i));
            ids.add(
                backUpPath(repository, "source/" + i % 3, "host" + i % 2, time).snapshot().id());
          }
          return repository.snapshot("latest");
        });
  }

  @Test
  void theChoiceOfAParentReadsLittleButTheParent() throws IOException {
    takeTurns();
    Instant early = PAST.minusSeconds(1);

    assertThat(
            on("first", repository -> backUpPath(repository, "source/0", "host0", early)).parent())
        .contains(ids.get(18));
    assertThat(filesRead("snapshots")).isOne();

    assertThat(
            on("first", repository -> backUpPath(repository, "source/2/inner", "host1", early))
                .parent())
        .contains(ids.get(23));
    assertThat(filesRead("snapshots")).isEqualTo(2);

    ruin(ids.get(18));
    assertThat(
            on("first", repository -> backUpPath(repository, "source/0", "host0", early)).parent())
        .contains(ids.get(12));
  }

  @Test
  void notedSnapshotsStillGiveTheirWarningsAndErrors() throws IOException {
    takeTurns();
    Instant ahead = Instant.now().plus(Duration.ofDays(9));
    String future =
        on("first", repository -> backUpPath(repository, "source", "host0", ahead)).snapshot().id();
    for (int round = 0; round < 2; round++) {
      List<String> warnings = new ArrayList<>();
      Snapshot latest = on("first", repository -> repository.snapshot("latest", warnings::add));
      assertThat(latest.id()).isEqualTo(ids.getLast());
      assertThat(warnings).singleElement().asString().contains(future.substring(0, 8));
    }
    BackupResult next =
        on("first", repository -> backUpPath(repository, "source/0", "host0", PAST));
    assertThat(next.parent()).contains(ids.get(18));
    assertThat(next.warnings()).singleElement().asString().contains(future.substring(0, 8));

    on("second", repository -> repository.forget(List.of(ids.getLast())));
    assertThat(on("first", repository -> repository.snapshot("latest")).id())
        .isEqualTo(ids.get(22));

    ruin(ids.get(22));
    assertThatThrownBy(() -> on("first", repository -> repository.snapshot("latest")))
        .isInstanceOf(DamagedException.class)
        .hasMessageContaining("which is the latest cannot be told");
  }

  private void ruin(String snapshot) throws IOException {
    Files.writeString(scratch.resolve("repository/snapshots/" + snapshot), "ruined");
    Files.writeString(scratch.resolve("repository/spares/snapshots." + snapshot), "ruined");
  }
}
