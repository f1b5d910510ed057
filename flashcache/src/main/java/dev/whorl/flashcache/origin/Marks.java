package dev.whorl.flashcache.origin;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/**
 * What identifies a file or a block device, and what shows that it has changed. An identity has
 * three lines: a key that must match; a file's birth, if that is known; and the path.
 */
final class Marks {
  private static final int TYPE_BITS = 0170000;
  private static final int REGULAR_TYPE = 0100000;
  private static final int DEVICE_TYPE = 0060000;

  /** Where the kernel names a disk for good, unlike in {@code /dev}. */
  private static final List<String> DEVICE_NAMES =
      List.of("wwid", "device/wwid", "serial", "dm/uuid", "md/uuid", "loop/backing_file");

  /** A file system's clock ticks at most this far apart, or every two seconds. */
  private static final Duration TICK = Duration.ofMillis(20);

  private static final Duration COARSE_TICK = Duration.ofSeconds(2).plus(TICK);

  private final Path path;
  private final Path pinned;
  private final Object modifiedAtOpening;
  private final boolean isDevice;
  private final List<String> lines;

  /** The marks of the file that was opened as {@code given}, and that {@code pinned} leads to. */
  Marks(Path given, Path pinned) {
    this.pinned = pinned;
    try {
      path = given.toRealPath();
      Map<String, Object> status = Files.readAttributes(pinned, "unix:*");
      modifiedAtOpening = field(status, "lastModifiedTime");
      int type = (Integer) field(status, "mode") & TYPE_BITS;
      isDevice = type == DEVICE_TYPE;
      if (!isDevice && type != REGULAR_TYPE) {
        throw new ForeignFileException(given.toString(), "a regular file or a block device");
      }
      Object born = field(status, "creationTime");
      // Java gives the time of the last change for a birth that the file system does not keep.
      boolean knowsBirth = !isDevice && !born.equals(status.get("lastModifiedTime"));
      lines =
          List.of(
              isDevice ? deviceKey((Long) field(status, "rdev")) : "inode " + status.get("ino"),
              knowsBirth ? born.toString() : "",
              path.toString());
    } catch (IOException e) {
      throw Failures.of("open", given, e);
    }
  }

  private static Object field(Map<String, Object> status, String name) {
    return Objects.requireNonNull(status.get(name));
  }

  private String deviceKey(long number) {
    long major = (number >>> 8 & 0xfff) | (number >>> 32 & 0xfffff000L);
    long minor = (number & 0xff) | (number >>> 12 & 0xffffff00L);
    Path device = Path.of("/sys/dev/block", major + ":" + minor);
    Path disk = Files.exists(device.resolve("partition")) ? device.resolve("..") : device;
    String name =
        DEVICE_NAMES.stream()
            .map(file -> text(disk.resolve(file)))
            .filter(text -> !text.isEmpty())
            .findFirst()
            .orElse(path.toString());
    String start = text(device.resolve("start")) + text(disk.resolve("loop/offset"));
    return ("device " + name + " " + start).replace('\n', ' ');
  }

  private static String text(Path file) {
    try {
      return Files.readString(file, StandardCharsets.ISO_8859_1).strip();
    } catch (IOException _) {
      return "";
    }
  }

  boolean isDevice() {
    return isDevice;
  }

  Optional<Instant> changeTime() {
    try {
      return isDevice
          ? Optional.empty()
          : Optional.of(((FileTime) Files.getAttribute(pinned, "unix:ctime")).toInstant());
    } catch (IOException e) {
      throw Failures.of("look up", path, e);
    }
  }

  boolean wasOnlyRenamed() {
    try {
      return !pinned.toRealPath().equals(path)
          && Files.getLastModifiedTime(pinned).equals(modifiedAtOpening);
    } catch (IOException _) {
      return false;
    }
  }

  String identity() {
    return String.join("\n", lines);
  }

  /** An inode's number is reused, so a file also needs its birth, or failing that its path. */
  boolean matches(String identity) {
    List<String> other = List.of(identity.split("\n", 3));
    if (other.size() != 3 || !other.getFirst().equals(lines.getFirst())) {
      return false;
    }
    int witness = other.get(1).isEmpty() || lines.get(1).isEmpty() ? 2 : 1;
    return isDevice || other.get(witness).equals(lines.get(witness));
  }

  /** It waits for the file system's clock to tick, so that the very next change shows. */
  Optional<String> stamp() {
    if (isDevice) {
      return Optional.empty();
    }
    try {
      Map<String, Object> status = Files.readAttributes(pinned, "unix:size,lastModifiedTime,ctime");
      Instant changed = ((FileTime) field(status, "ctime")).toInstant();
      Duration tick =
          changed.equals(Instant.ofEpochSecond(changed.getEpochSecond())) ? COARSE_TICK : TICK;
      long waitNanos = Duration.between(Instant.now(), changed.plus(tick)).toMillis() * 1_000_000;
      long deadline = System.nanoTime() + Math.clamp(waitNanos, 0, tick.toNanos());
      while (deadline - System.nanoTime() > 0) {
        LockSupport.parkNanos(deadline - System.nanoTime());
      }
      return Optional.of(status.get("size") + " " + status.get("lastModifiedTime") + " " + changed);
    } catch (IOException _) {
      return Optional.empty();
    }
  }
}
