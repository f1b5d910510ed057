package dev.whorl.index.calibration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.Calibration;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile.Medium;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.AnnotatedElementContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.io.TempDirFactory;

class CalibratorTest {
  /** The default place for temporary files may be in memory. */
  static final class OnDisk implements TempDirFactory {
    @Override
    public Path createTempDirectory(AnnotatedElementContext element, ExtensionContext context)
        throws IOException {
      return Files.createTempDirectory(Path.of("target"), "calibration");
    }
  }

  static final class InMemory implements TempDirFactory {
    @Override
    public Path createTempDirectory(AnnotatedElementContext element, ExtensionContext context)
        throws IOException {
      return Files.createTempDirectory(Path.of("/dev/shm"), "calibration");
    }
  }

  @TempDir(factory = OnDisk.class)
  Path directory;

  @Test
  void memoryGetsThePmStoreAndEagerLookup(@TempDir(factory = InMemory.class) Path memory) {
    Calibration found = Calibration.measure(memory);

    assertThat(found.medium()).isEqualTo("memory");
    assertThat(found.store()).isEqualTo(Store.PM);
    assertThat(found.lookup()).isEqualTo(Lookup.EAGER);
    assertThat(found.latencyRatio()).isLessThan(found.breakEvenRatio());
    assertThat(memory).isEmptyDirectory();
  }

  @Test
  void aDiskThatServesOneSlowReadAtATimeGetsTheHddStoreAndLazyLookup() {
    Object arm = new Object();
    DeviceProfile found =
        measure(
            true,
            (method, _) -> {
              if (method.equals("read")) {
                synchronized (arm) {
                  waitMillis(11);
                }
              }
            });

    assertThat(found.readMicros()).isGreaterThanOrEqualTo(11_000);
    Calibration report = new Report(new Folder(Path.of("disk"), "", OptionalLong.empty(), found));
    assertThat(report.store()).isEqualTo(Store.HDD);
    assertThat(report.lookup()).isEqualTo(Lookup.LAZY);
    assertThat(report.latencyRatio()).isGreaterThan(report.breakEvenRatio());
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void readsThatOverlapAreSentTogether() {
    DeviceProfile found = measure(true, (method, _) -> waitMillis(method.equals("read") ? 11 : 0));

    assertThat(found.readsInFlight()).isGreaterThan(1);
    assertThat(found.parallelSpeedup()).isGreaterThan(1).isLessThanOrEqualTo(found.readsInFlight());
  }

  @Test
  void aFastDeviceThatIsBusyAtFirstIsNotTakenForADisk() {
    AtomicInteger reads = new AtomicInteger();
    DeviceProfile found =
        measure(
            true,
            (method, _) ->
                waitMillis(method.equals("read") && reads.incrementAndGet() <= 50 ? 2 : 0));

    assertThat(Choice.of(found).store()).isEqualTo(Store.SSD);
    assertThat(found.readP99Micros()).isGreaterThanOrEqualTo(2000);
  }

  @Test
  void withoutDirectIoItReadsNothingAndSaysSo() {
    DeviceProfile found =
        measure(
            false,
            (method, _) -> {
              assertThat(method).isNotEqualTo("read");
              waitMillis(method.equals("sync") ? 9 : 0);
            });

    assertThat(found.medium()).isEqualTo(Medium.BUFFERED);
    assertThat(
            new Report(new Folder(Path.of("disk"), "", OptionalLong.empty(), found))
                .explanation()
                .getFirst())
        .contains("refuses direct I/O", "hdd");
  }

  @Test
  void aFullDiskIsNamedAndLeftClean() {
    assertThatThrownBy(() -> measure(true, fullFrom(0)))
        .isInstanceOf(DiskFullException.class)
        .hasMessageContaining(directory.toString());
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void aNearlyFullDiskIsMeasuredOnWhatFits() {
    assertThat(measure(true, fullFrom(1 << 20)).medium()).isEqualTo(Medium.DIRECT);
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void aReadThatFailsOnAnotherThreadIsReported() {
    Thread caller = Thread.currentThread();
    assertThatThrownBy(
            () ->
                measure(
                    true,
                    (_, _) -> {
                      if (!Thread.currentThread().equals(caller)) {
                        throw new StorageException("bad sector");
                      }
                    }))
        .hasMessage("bad sector");
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void aMissingDirectoryIsNamedAndNotCreated() {
    Path missing = directory.resolve("missing");
    assertThatThrownBy(() -> Calibration.measure(missing))
        .isInstanceOf(StorageException.class)
        .hasMessageEndingWith(missing + ": No such file or directory");
    assertThat(missing).doesNotExist();
  }

  @Test
  void deletesWhatKilledRunsLeftAndNothingElse() throws IOException {
    long self = ProcessHandle.current().pid();
    long now = System.currentTimeMillis();
    String inUse = "whorl-calibration-" + self + "-" + now + "-0";
    for (String name :
        List.of(
            inUse,
            "whorl-calibration-notes",
            "whorl-calibration-99999999-" + now + "-1",
            "whorl-calibration-" + self + "-1-1")) {
      Files.createFile(directory.resolve(name));
    }

    Calibrator.measure(Disk.local(), directory, Effort.BRIEF);

    assertThat(Disk.local().list(directory)).containsExactly(inUse, "whorl-calibration-notes");
  }

  @Test
  void anInterruptNeitherStopsItNorIsLost() {
    Thread.currentThread().interrupt();
    try {
      assertThat(Calibrator.measure(Disk.local(), directory, Effort.BRIEF).readMicros())
          .isPositive();
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
  }

  private DeviceProfile measure(boolean direct, AlteredDisk.Before before) {
    return Calibrator.measure(AlteredDisk.of(direct, before), directory, Effort.BRIEF);
  }

  private static AlteredDisk.Before fullFrom(long position) {
    return (method, arguments) -> {
      if (method.equals("write") && (long) arguments[1] >= position) {
        throw new DiskFullException("a file", new IOException("No space left on device"));
      }
    };
  }

  private static void waitMillis(int millis) {
    for (Deadline end = Deadline.inMillis(millis); !end.hasPassed(); ) {
      LockSupport.parkNanos(end.nanos() - System.nanoTime());
    }
  }
}
