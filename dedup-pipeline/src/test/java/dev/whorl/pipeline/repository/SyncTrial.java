package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.CallSite;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.DiskEvent;
import dev.whorl.device.testing.Luck;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Retirements;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Runs commands on a crashing disk that may ignore one statement's syncs, and collects what power
 * cuts would leave. The cuts are not drawn by lot: before each sync and deletion all is lost that
 * was not synced, and after each deletion all but that deletion.
 *
 * <p>The index's own syncs are always carried out. Its tests take those out.
 */
final class SyncTrial {
  /** What a cut leaves, and the containers that had begun to be deleted by then. */
  private record Cut(Path image, Set<String> doomed) {}

  final CrashingDisk disk;

  /** Each statement that made a sync or passed one on, such as {@code Snapshots.forget:139}. */
  final Set<String> statements = new TreeSet<>();

  private final Path scratch;
  private final List<Cut> cuts = new ArrayList<>();
  private final Set<List<Object>> distinct = new HashSet<>();
  private final Set<String> doomed = new HashSet<>();

  /** The running process dies before it syncs a change in this folder. */
  private Path fatalFolder;

  private boolean changedFatalFolder;
  private boolean dead;
  private int images;

  /** Takes over the repository in {@code root}. {@code dropped} is a statement, or empty. */
  SyncTrial(Path scratch, Path root, String dropped) {
    this.scratch = scratch;
    disk = new CrashingDisk(root);
    disk.ignoreSyncs(site -> statementsOf(site).contains(dropped) && !isInIndex());
    disk.beforeEach(this::before);
  }

  private static List<String> statementsOf(CallSite site) {
    String[] methods = site.name().split(" < ", -1);
    return IntStream.range(0, methods.length)
        .mapToObj(i -> methods[i] + ":" + site.lines().get(i))
        .toList();
  }

  private static boolean isInIndex() {
    return StackWalker.getInstance()
        .walk(
            frames -> frames.anyMatch(each -> each.getClassName().startsWith("dev.whorl.index.")));
  }

  private void before(DiskEvent event) {
    if (isInIndex()) {
      return;
    }
    dead |= changedFatalFolder && event.isSync() && event.path().equals(fatalFolder);
    if (dead) {
      throw new StorageException("this process is dead");
    }
    Path folder = event.path().getParent();
    boolean deletes = event.kind() == DiskEvent.Kind.DELETE && Files.exists(event.path());
    changedFatalFolder |=
        folder.equals(fatalFolder) && (deletes || event.kind() == DiskEvent.Kind.RENAME);
    if (event.isSync()) {
      statements.addAll(statementsOf(CallSite.current()));
      keep(cut());
    } else if (deletes) {
      if (folder.endsWith(ContainerId.FOLDER)) {
        doomed.add(event.path().getFileName().toString());
      }
      keep(cut());
      Path image = cut();
      Disk.local().delete(image.resolve(disk.root().relativize(event.path())));
      keep(image);
    }
  }

  private Path cut() {
    return disk.powerLoss(scratch.resolve("cut" + images++), new Random(0), Luck.NONE).root();
  }

  /** Most cuts leave what an earlier one did, but for leases and the index. */
  private void keep(Path image) {
    try {
      Set<String> files = new TreeSet<>();
      for (Path file : Specimen.filesIn(image)) {
        Path name = image.relativize(file);
        if (!name.startsWith("leases") && !name.startsWith("index")) {
          files.add(name + " " + Files.size(file));
        }
      }
      if (distinct.add(List.of(files, Set.copyOf(doomed)))) {
        cuts.add(new Cut(image, Set.copyOf(doomed)));
      } else {
        Specimen.delete(image);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Runs a process that is killed after it has changed a folder, and before it has synced that. */
  void diesBeforeSyncing(String folder, Runnable process) {
    fatalFolder = disk.root().resolve(folder);
    Throwable _ = catchThrowable(process::run);
    if (!dead) {
      throw new IllegalStateException("the process did not change and sync " + fatalFolder);
    }
    fatalFolder = null;
    changedFatalFolder = false;
    dead = false;
  }

  /** Cuts the power once more, and checks the promise on that and the invariants on every cut. */
  void verify(Consumer<CrashingDisk> promise, Consumer<CrashingDisk> invariants) {
    keep(cut());
    for (Cut cut : cuts) {
      for (String name : cut.doomed) {
        if (Files.exists(cut.image.resolve(ContainerId.FOLDER).resolve(name))) {
          assertThat(cut.image.resolve(Retirements.FOLDER).resolve(name))
              .as("a retirement is never taken back")
              .exists();
        }
      }
    }
    promise.accept(new CrashingDisk(cut()));
    cuts.forEach(cut -> invariants.accept(new CrashingDisk(cut.image)));
  }
}
