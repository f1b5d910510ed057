package dev.whorl.index.calibration;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.index.calibration.DeviceProfile.Medium;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * A profile in a sealed {@link Frame}. Whatever is lost can be measured again, so the file is
 * neither synced nor replaced atomically.
 *
 * <pre>
 *  0        4           8      16    24        32           40     48     56
 *  | medium | in flight | read | p99 | speedup | sequential | sync | DRAM |
 *    two ints             six doubles, in the units of {@link DeviceProfile}
 * </pre>
 */
public final class ProfileFile {
  private static final Frame FRAME = new Frame("PROF", 1, "a Whorl device profile");
  private static final int BODY_BYTES = 56;
  private static final List<Medium> MEDIA =
      List.of(Medium.DAX, Medium.MEMORY, Medium.DIRECT, Medium.BUFFERED);

  private ProfileFile() {}

  /** The profile, unless the file is missing, unreadable, damaged or implausible. */
  public static Optional<DeviceProfile> read(Disk disk, Path path) {
    ByteBuffer body;
    try {
      body = FRAME.unseal(WholeFiles.read(disk, path, Pages.BYTES), path.toString());
    } catch (StorageException _) {
      return Optional.empty();
    }
    if (body.remaining() != BODY_BYTES || !within(body.getInt(0), 0, MEDIA.size() - 1)) {
      return Optional.empty();
    }
    DeviceProfile profile =
        new DeviceProfile(
            MEDIA.get(body.getInt(0)),
            body.getDouble(8),
            body.getDouble(16),
            body.getInt(4),
            body.getDouble(24),
            body.getDouble(32),
            body.getDouble(40),
            body.getDouble(48));
    return isPlausible(profile) ? Optional.of(profile) : Optional.empty();
  }

  /** Creates or overwrites the file. */
  public static void write(Disk disk, Path path, DeviceProfile profile) {
    ByteBuffer body =
        ByteBuffer.allocate(BODY_BYTES)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putInt(MEDIA.indexOf(profile.medium()))
            .putInt(profile.readsInFlight())
            .putDouble(profile.readMicros())
            .putDouble(profile.readP99Micros())
            .putDouble(profile.parallelSpeedup())
            .putDouble(profile.sequentialBytesPerSecond())
            .putDouble(profile.syncMicros())
            .putDouble(profile.dramMicros());
    try (DiskFile file = disk.open(path, Disk.Access.CREATE)) {
      file.write(ByteBuffer.wrap(FRAME.seal(body.array())), 0);
    }
  }

  private static boolean isPlausible(DeviceProfile profile) {
    return within(profile.readMicros(), 1e-3, 1e7)
        && within(profile.readP99Micros(), profile.readMicros(), 1e9)
        && within(profile.readsInFlight(), 1, 256)
        && within(profile.parallelSpeedup(), 1, profile.readsInFlight())
        && within(profile.sequentialBytesPerSecond(), 1e3, 1e13)
        && within(profile.syncMicros(), 1e-3, 1e9)
        && within(profile.dramMicros(), 1e-3, 100);
  }

  private static boolean within(double value, double least, double most) {
    return value >= least && value <= most;
  }
}
