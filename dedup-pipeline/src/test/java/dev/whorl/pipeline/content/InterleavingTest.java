package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.CheckOptions;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.PruneResult;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Shell;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.lease.Owner;
import dev.whorl.pipeline.repository.OpenRepository;
import dev.whorl.pipeline.store.ChunkStore;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.Creation;
import dev.whorl.pipeline.store.Site;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs real backups and prunes against each other, in seeded orders. */
@Timeout(300)
class InterleavingTest {
  private static final int PIECES = 4;
  private static final int HOSTS = 3;
  private static final ContentOptions OPTIONS =
      ContentOptions.defaults()
          .withThreads(1)
          .withIndex(IndexOptions.defaults().withStore(Store.SSD).withMemoryBytes(256 << 10));

  @TempDir(factory = InMemory.class)
  Path scratch;

  private final SplittableRandom seeds = new SplittableRandom(Seeds.next("interleavings"));
  private final Set<String> reached = ConcurrentHashMap.newKeySet();
  private int processes;

  private final class Scenario {
    final SplittableRandom random = seeds.split();
    final World world;
    final Path folder = scratch.resolve("scenario" + processes++);

    /**
     * Whether clocks are wrong and stalls outlast the patience, so that a backup may have to fail.
     */
    final boolean harsh;

    final Map<String, byte[]> saved = new ConcurrentHashMap<>();
    final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    final Map<World.View, Thread> running = new LinkedHashMap<>();

    /** By host, for those that cache listings. */
    final Map<Integer, World.Mount> mounts = new TreeMap<>();

    /** Whether the repository passes for so large that it is listed only where that is needed. */
    final boolean large;

    Scenario(World.Sabotage sabotage, boolean harsh, boolean cachesListings, boolean large) {
      this.large = large;
      IntStream.range(0, cachesListings ? HOSTS : 0)
          .forEach(host -> mounts.put(host, new World.Mount()));
      world = new World(sabotage);
      this.harsh = harsh;
    }

    Site site(World.View view, int host) {
      String token = "p" + processes++;
      return new Site(
          view,
          Disk.local(),
          null,
          _ -> folder.resolve("host" + host),
          () -> new Owner(token, token, token, 1, 1));
    }

    Repository open(Site site, boolean creates) {
      if (creates) {
        Creation.create(site, OPTIONS);
      }
      ChunkStore store =
          new ChunkStore(site, OPTIONS, null, new EngineOpener(DeviceProfile.typical(Store.SSD)));
      if (large) {
        store.catalog().setListingPolicy(Fixture.SELDOM_LISTING);
      }
      return new OpenRepository(store);
    }

    Repository openUnscheduled(int host, boolean creates) {
      return open(site(world.new View(Duration.ZERO, false), host), creates);
    }

    Consumer<Repository> backup() {
      ByteArrayOutputStream data = new ByteArrayOutputStream();
      for (int count = random.nextInt(1, 3); count > 0; count--) {
        byte[] piece = new byte[40_000];
        new SplittableRandom(random.nextInt(PIECES)).nextBytes(piece);
        data.writeBytes(piece);
      }
      return repository -> {
        InputStream in = new ByteArrayInputStream(data.toByteArray());
        saved.put(
            repository.backup(in, RawPath.of("file"), BackupOptions.defaults()).snapshot().id(),
            data.toByteArray());
      };
    }

    /** The snapshots are chosen now, and may still be there when it is killed. */
    Consumer<Repository> forgetAndPrune() {
      List<String> unwanted =
          new TreeMap<>(saved).keySet().stream().filter(_ -> random.nextInt(3) > 0).toList();
      unwanted.forEach(saved::remove);
      return repository -> {
        repository.forget(unwanted);
        PruneResult result = repository.prune(PruneOptions.defaults().withMaxUnused(0));
        assertThat(result.problems()).isEmpty();
        reached.add(result.containersWaiting() > 0 ? "a prune waits" : "a prune ends");
        reached.add(result.containersRepacked() > 0 ? "a prune repacks" : "a prune ends");
      };
    }

    void start() {
      int host = random.nextInt(HOSTS);
      World.View view =
          world
          .new View(
              Duration.ofHours(harsh ? random.nextInt(-100, 100) : 0), true, mounts.get(host));
      Site site = site(view, host);
      Consumer<Repository> work = random.nextBoolean() ? backup() : forgetAndPrune();
      Runnable process =
          () -> {
            try (Repository repository = open(site, false)) {
              work.accept(repository);
              if (!view.hasListed) {
                assertThat(mounts).as("where listings are cached").isEmpty();
                reached.add("a backup does not list");
              }
            } catch (RuntimeException | AssertionError e) {
              if (!view.isDead()) {
                failures.add(e);
              }
            } finally {
              view.finish();
            }
          };
      running.put(view, Thread.ofPlatform().daemon().start(process));
    }

    void interleave() throws InterruptedException {
      for (int starts = 6; starts > 0 || !running.isEmpty(); ) {
        if (starts > 0 && (running.isEmpty() || (running.size() < 3 && random.nextBoolean()))) {
          start();
          starts--;
        }
        World.View next = List.copyOf(running.keySet()).get(random.nextInt(running.size()));
        world.pass(Duration.ofMinutes(random.nextInt(6) > 0 ? 0 : harsh ? 3000 : 120));
        if (random.nextInt(30) == 0) {
          next.kill();
          reached.add("a host dies");
        }
        if (!next.advance(random.nextInt(4) == 0 ? 1000 : random.nextInt(1, 50))) {
          running.remove(next).join();
        }
      }
    }

    void run() throws InterruptedException, IOException {
      try (Repository repository = openUnscheduled(0, true)) {
        IntStream.range(0, 3).forEach(_ -> backup().accept(repository));
      }
      interleave();
      checkSaved(8);
      if (large && mounts.isEmpty()) {
        checkSaved(2);
      }
      for (Throwable failure : failures) {
        // A backup that has been given up shows its snapshot for a moment, and a prune may refuse
        // that.
        String message = String.valueOf(failure.getMessage());
        if (!harsh || !(message.contains("up for dead") || message.contains("prune cannot tell"))) {
          throw new AssertionError("a process failed", failure);
        }
        reached.add("a backup is given up");
      }
      world.pass(Duration.ofDays(30));
      try (Repository repository = openUnscheduled(1, false)) {
        List<String> unreported =
            repository.snapshots().stream()
                .map(Snapshot::id)
                .filter(id -> !saved.containsKey(id))
                .toList();
        if (!harsh) {
          assertThat(repository.check(CheckOptions.defaults()).damagedSnapshots()).isEmpty();
        }
        repository.forget(unreported);
        assertThat(repository.prune(PruneOptions.defaults().withMaxUnused(0)).containersWaiting())
            .isZero();
      }
      checkSaved(9);
      Shell.run(scratch, "rm -r " + folder);
    }

    void checkSaved(int host) {
      try (Repository repository = openUnscheduled(host, false)) {
        saved.forEach(
            (id, bytes) -> {
              ByteArrayOutputStream out = new ByteArrayOutputStream();
              try {
                repository.dump(repository.snapshot(id), RawPath.of("file"), out);
              } catch (DamagedException e) {
                throw new AssertionError("a chunk is lost", e);
              }
              if (!Arrays.equals(out.toByteArray(), bytes)) {
                throw new AssertionError("a chunk is lost");
              }
            });
      }
    }
  }

  @Test
  void noOrderOfStallsCrashesWrongClocksAndStaleListingsLosesAChunk() throws Exception {
    for (int i = 0; i < Integer.getInteger("whorl.scenarios", 120); i++) {
      new Scenario(World.Sabotage.NONE, i % 2 == 0, i % 3 == 0, i % 5 < 2).run();
    }

    assertThat(reached)
        .contains(
            "a prune waits",
            "a prune repacks",
            "a host dies",
            "a backup is given up",
            "a backup does not list");
  }

  @ParameterizedTest
  @EnumSource(names = "NONE", mode = EnumSource.Mode.EXCLUDE)
  void withoutASafeguardOneDoes(World.Sabotage sabotage) throws Exception {
    for (int i = 0; i < 1000; i++) {
      try {
        new Scenario(
                sabotage,
                sabotage == World.Sabotage.HIDE_REVOCATION,
                sabotage == World.Sabotage.HIDE_CACHING,
                sabotage == World.Sabotage.HIDE_DELETION)
            .run();
      } catch (AssertionError e) {
        if ("a chunk is lost".equals(e.getMessage())) {
          return;
        }
      }
    }
    throw new AssertionError("nothing was lost");
  }
}
