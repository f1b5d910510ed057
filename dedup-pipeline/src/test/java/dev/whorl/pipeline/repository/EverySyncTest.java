package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.pipeline.CheckResult;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.RepairOptions;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryKey;
import dev.whorl.pipeline.WrongPasswordException;
import dev.whorl.pipeline.catalog.IndexOpener;
import dev.whorl.pipeline.container.Retirements;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.content.EngineOpener;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * With all syncs, no power cut in these scenarios breaks an invariant or undoes what a command has
 * reported. Without any one statement that syncs, some cut does. A new sync therefore needs a
 * scenario that shows its use. Many are there for a writer that died before its own sync.
 */
class EverySyncTest {
  private static final String FIRST = "secret";
  private static final String SECOND = "changed";
  private static final EngineOpener OPENER = new EngineOpener(DeviceProfile.typical(Store.SSD));

  /** What a scenario begins with. */
  private enum Start {
    NOTHING,
    /** The snapshots "old" and "new", each with one file of its own. "Old" has one of "new" too. */
    TWO_SNAPSHOTS,
    /**
     * The same, and the data of "old" is in a container that is readable but has a byte too many.
     */
    DAMAGE,
    /** The same with that container sound, and retired. */
    RETIREMENT
  }

  private interface Steps {
    /** Returns the check of what the commands have promised. */
    Consumer<CrashingDisk> run(SyncTrial trial);
  }

  private record Scenario(String name, Start start, Steps steps) {}

  @TempDir(factory = InMemory.class)
  Path temp;

  private Specimen specimen;
  private Path template;
  private Path oldData;

  private final List<Scenario> scenarios =
      List.of(
          new Scenario("init", Start.NOTHING, this::init),
          new Scenario("backup after a killed init", Start.NOTHING, this::backupAfterInit),
          new Scenario("new key after a killed init", Start.NOTHING, this::keyAfterInit),
          new Scenario("forget after a killed one", Start.TWO_SNAPSHOTS, this::forgetAgain),
          new Scenario("key removal after a killed one", Start.TWO_SNAPSHOTS, this::removeKeyAgain),
          new Scenario("change of password", Start.TWO_SNAPSHOTS, this::changePassword),
          new Scenario("write after a killed one", Start.TWO_SNAPSHOTS, this::writeAgain),
          new Scenario("backup after a killed one", Start.TWO_SNAPSHOTS, this::backupAgain),
          new Scenario("prune after a killed forget", Start.TWO_SNAPSHOTS, this::pruneAfterForget),
          new Scenario("prune after a killed one", Start.TWO_SNAPSHOTS, this::pruneAgain),
          new Scenario("prune beside a killed one", Start.RETIREMENT, this::pruneBesidePrune),
          new Scenario(
              "repair after a killed backup", Start.TWO_SNAPSHOTS, this::repairAfterBackup),
          new Scenario("repair after a killed one", Start.DAMAGE, this::repairAgain),
          new Scenario("repair beside a killed forget", Start.DAMAGE, this::repairBesideForget));

  @Test
  void everySyncIsNeededAndNoneIsMissing() throws IOException {
    createTemplate();
    Map<Scenario, Set<String>> statements = new LinkedHashMap<>();
    Set<String> all = new TreeSet<>();
    for (Scenario scenario : scenarios) {
      try {
        statements.put(
            scenario,
            run(
                scenario,
                "",
                broken -> {
                  throw new AssertionError(scenario.name, broken);
                }));
      } catch (RuntimeException e) {
        throw new AssertionError(scenario.name, e);
      }
      all.addAll(statements.get(scenario));
    }
    assertThat(all).isNotEmpty();

    Set<String> needless = new TreeSet<>(all);
    for (String dropped : all) {
      for (Scenario scenario : scenarios) {
        if (needless.contains(dropped) && statements.get(scenario).contains(dropped)) {
          run(
              scenario,
              dropped,
              _ -> {
                System.out.println(dropped + " is needed by: " + scenario.name);
                needless.remove(dropped);
              });
        }
      }
    }
    assertThat(needless).as("syncs that no scenario needs").isEmpty();
  }

  /** Returns the statements that synced. Only a failure after a cut goes to {@code broken}. */
  private Set<String> run(Scenario scenario, String dropped, Consumer<Throwable> broken)
      throws IOException {
    Path scratch = Files.createTempDirectory(temp, "trial");
    Path root = scenario.start == Start.NOTHING ? scratch.resolve("new") : specimen.copy(template);
    if (scenario.start == Start.DAMAGE) {
      Files.write(root.resolve(oldData), new byte[1], StandardOpenOption.APPEND);
    } else if (scenario.start == Start.RETIREMENT) {
      Path marks = Files.createDirectories(root.resolve(Retirements.FOLDER));
      Files.createFile(marks.resolve(oldData.getFileName()));
    }
    SyncTrial trial = new SyncTrial(scratch, root, dropped);
    Consumer<CrashingDisk> promise = scenario.steps.run(trial);
    try {
      trial.verify(promise, this::checkInvariants);
    } catch (AssertionError | StorageException e) {
      broken.accept(e);
    }
    trial.disk.discard();
    Specimen.delete(scratch);
    return trial.statements;
  }

  private void createTemplate() throws IOException {
    specimen = new Specimen(temp, true, "every sync");
    template = temp.resolve("template");
    try (Repository repository = specimen.create(new CrashingDisk(template), template)) {
      specimen.write(3000, "shared", "replaced");
      specimen.backup(repository, "old");
      oldData = template.relativize(Specimen.filesIn(template.resolve("containers")).getFirst());
      specimen.write(1000, "replaced");
      specimen.backup(repository, "new");
    }
    Specimen.delete(template.resolve("index"));
  }

  /** A repository opens with one of the passwords, and has no damage but the one it began with. */
  private void checkInvariants(CrashingDisk disk) {
    if (Site.of(disk, disk.root()).holdsRepository()) {
      with(
          disk,
          disk.root(),
          opens(disk, FIRST) ? FIRST : SECOND,
          repository -> {
            CheckResult result = Specimen.checkAll(repository);
            assertThat(result.damagedSnapshots()).isEmpty();
            assertThat(result.problems())
                .map(Problem::toString)
                .allMatch(problem -> problem.contains("bytes, and should have"));
          });
    }
  }

  private Consumer<CrashingDisk> init(SyncTrial trial) {
    create(trial);
    return opensOnlyWith(FIRST);
  }

  private Consumer<CrashingDisk> backupAfterInit(SyncTrial trial) {
    trial.diesBeforeSyncing("", () -> create(trial));
    with(trial, repository -> specimen.backup(repository, "first"));
    return hasSnapshots("first");
  }

  private Consumer<CrashingDisk> keyAfterInit(SyncTrial trial) {
    trial.diesBeforeSyncing("", () -> create(trial));
    with(trial, repository -> repository.addKey(SECOND.toCharArray()));
    return disk -> assertThat(opens(disk, SECOND)).isTrue();
  }

  private Consumer<CrashingDisk> forgetAgain(SyncTrial trial) {
    trial.diesBeforeSyncing("spares", () -> with(trial, EverySyncTest::forgetOld));
    with(trial, EverySyncTest::forgetOld);
    return hasSnapshots("new");
  }

  private Consumer<CrashingDisk> removeKeyAgain(SyncTrial trial) {
    with(trial, repository -> repository.addKey(SECOND.toCharArray()));
    Consumer<Repository> removal =
        repository ->
            repository.keys().stream()
                .filter(key -> !key.isInUse())
                .map(RepositoryKey::id)
                .forEach(repository::removeKey);
    trial.diesBeforeSyncing("spares", () -> with(trial, removal));
    with(trial, removal);
    return opensOnlyWith(FIRST);
  }

  private Consumer<CrashingDisk> changePassword(SyncTrial trial) {
    with(trial, repository -> repository.changePassword(SECOND.toCharArray()));
    return opensOnlyWith(SECOND);
  }

  /** The second writer finds all its chunks, and stores no container of its own. */
  private Consumer<CrashingDisk> writeAgain(SyncTrial trial) {
    byte[] bytes = new byte[1000];
    specimen.random.nextBytes(bytes);
    trial.diesBeforeSyncing("containers", () -> write(trial.disk, bytes));
    Content content = write(trial.disk, bytes);
    return disk -> {
      try (ContentStore store = open(disk, disk.root(), FIRST)) {
        assertThat(store.read(content)).hasBinaryContent(bytes);
      }
    };
  }

  /** The second backup adds the spare that the first did not get to. */
  private Consumer<CrashingDisk> backupAgain(SyncTrial trial) {
    trial.diesBeforeSyncing(
        "snapshots", () -> with(trial, repository -> specimen.backup(repository, "third")));
    with(trial, repository -> specimen.backup(repository, "fourth"));
    return hasSnapshots("old", "new", "third", "fourth");
  }

  private Consumer<CrashingDisk> pruneAfterForget(SyncTrial trial) {
    trial.diesBeforeSyncing("snapshots", () -> with(trial, EverySyncTest::forgetOld));
    with(trial, EverySyncTest::prune);
    return hasSnapshots("new");
  }

  private Consumer<CrashingDisk> pruneAgain(SyncTrial trial) {
    with(trial, repository -> repository.forget(List.of(Specimen.tagged(repository, "new").id())));
    trial.diesBeforeSyncing("containers", () -> with(trial, EverySyncTest::prune));
    with(trial, EverySyncTest::prune);
    return hasSnapshots("old");
  }

  /** The survivor finds the other's copy, and so makes none. */
  private Consumer<CrashingDisk> pruneBesidePrune(SyncTrial trial) {
    Runnable other =
        () -> trial.diesBeforeSyncing("containers", () -> with(trial, EverySyncTest::prune));
    stalling(trial, other, EverySyncTest::prune);
    return hasSnapshots("old", "new");
  }

  /** The repair adds the spare that the backup did not get to. */
  private Consumer<CrashingDisk> repairAfterBackup(SyncTrial trial) {
    trial.diesBeforeSyncing(
        "snapshots", () -> with(trial, repository -> specimen.backup(repository, "third")));
    with(trial, EverySyncTest::repair);
    return hasSnapshots("old", "new", "third");
  }

  private Consumer<CrashingDisk> repairAgain(SyncTrial trial) {
    trial.diesBeforeSyncing("containers", () -> with(trial, EverySyncTest::repair));
    with(trial, EverySyncTest::repair);
    return hasSnapshots("old", "new");
  }

  /** A forget takes no lease, so nothing keeps it from a repair. */
  private Consumer<CrashingDisk> repairBesideForget(SyncTrial trial) {
    Runnable other =
        () -> trial.diesBeforeSyncing("snapshots", () -> with(trial, EverySyncTest::forgetOld));
    stalling(trial, other, EverySyncTest::repair);
    return hasSnapshots("new");
  }

  private static void forgetOld(Repository repository) {
    repository.forget(List.of(Specimen.tagged(repository, "old").id()));
  }

  private static void prune(Repository repository) {
    repository.prune(PruneOptions.defaults().withMaxUnused(0));
  }

  private static void repair(Repository repository) {
    repository.repair(RepairOptions.defaults());
  }

  private Content write(CrashingDisk disk, byte[] bytes) {
    try (ContentStore store = open(disk, disk.root(), FIRST);
        ContentWriter writer = store.writer()) {
      ContentWriter.Pending pending = writer.write(new ByteArrayInputStream(bytes));
      writer.flush();
      return pending.get();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Consumer<CrashingDisk> hasSnapshots(String... tags) {
    return disk ->
        with(
            disk,
            disk.root(),
            FIRST,
            repository -> assertThat(Specimen.tags(repository)).containsExactly(tags));
  }

  private Consumer<CrashingDisk> opensOnlyWith(String password) {
    return disk ->
        assertThat(List.of(FIRST, SECOND))
            .filteredOn(each -> opens(disk, each))
            .containsExactly(password);
  }

  private boolean opens(CrashingDisk disk, String password) {
    try (ContentStore _ = open(disk, disk.root(), password)) {
      return true;
    } catch (WrongPasswordException _) {
      return false;
    }
  }

  private void create(SyncTrial trial) {
    ContentStore.create(Site.of(trial.disk, trial.disk.root()), options(FIRST), OPENER).close();
  }

  private void with(SyncTrial trial, Consumer<Repository> command) {
    with(trial.disk, trial.disk.root(), FIRST, command);
  }

  /** Runs a command that stalls for another process when it first needs its index. */
  private void stalling(SyncTrial trial, Runnable other, Consumer<Repository> command) {
    AtomicBoolean due = new AtomicBoolean(true);
    IndexOpener late =
        new IndexOpener() {
          @Override
          public boolean exists(Disk disk, Path directory) {
            return OPENER.exists(disk, directory);
          }

          @Override
          public FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
            if (due.getAndSet(false)) {
              other.run();
            }
            return OPENER.open(disk, directory, options);
          }
        };
    try (Repository repository =
        new OpenRepository(
            ContentStore.open(Site.of(trial.disk, trial.disk.root()), options(FIRST), late))) {
      command.accept(repository);
    }
  }

  private void with(Disk disk, Path root, String password, Consumer<Repository> command) {
    try (Repository repository = new OpenRepository(open(disk, root, password))) {
      command.accept(repository);
    }
  }

  private ContentStore open(Disk disk, Path root, String password) {
    return ContentStore.open(Site.of(disk, root), options(password), OPENER);
  }

  private ContentOptions options(String password) {
    return specimen
        .options
        .withThreads(1)
        .withIndex(IndexOptions.defaults().withStore(Store.SSD).withMemoryBytes(256 << 10))
        .withPassword(Specimen.password(password), specimen.options.passwordCost());
  }
}
