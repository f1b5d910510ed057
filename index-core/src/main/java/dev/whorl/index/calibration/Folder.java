package dev.whorl.index.calibration;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalLong;

/**
 * A directory that was measured.
 *
 * @param device equal for directories that share a device and its free space
 * @param freeBytes empty where the file system does not tell, as ramfs
 */
public record Folder(Path directory, String device, OptionalLong freeBytes, DeviceProfile profile) {
  /** Measures a directory of this machine thoroughly. */
  public static Folder measure(Path directory) {
    DeviceProfile profile = Calibrator.measure(Disk.local(), directory, Effort.THOROUGH);
    try {
      FileStore fileSystem = Files.getFileStore(directory);
      return new Folder(
          directory,
          deviceOf(directory, fileSystem),
          fileSystem.getTotalSpace() == 0
              ? OptionalLong.empty()
              : OptionalLong.of(fileSystem.getUsableSpace()),
          profile);
    } catch (IOException e) {
      throw Failures.of("find the free space of", directory, e);
    }
  }

  /** Subvolumes of btrfs share a source but not a number, and mounts of tmpfs a name only. */
  private static String deviceOf(Path directory, FileStore fileSystem) throws IOException {
    return fileSystem.name().startsWith("/dev/") || !fileSystem.supportsFileAttributeView("unix")
        ? fileSystem.name()
        : String.valueOf(Files.getAttribute(directory, "unix:dev"));
  }

  boolean isDurable() {
    return profile.medium() != DeviceProfile.Medium.MEMORY;
  }

  boolean sharesDeviceWith(Folder other) {
    return device.equals(other.device);
  }

  double readMicros() {
    return profile.readMicros();
  }

  long roomBytes() {
    return freeBytes.orElse(Long.MAX_VALUE);
  }
}
