package dev.whorl.cli.command;

import dev.whorl.cli.text.BulkInput;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.function.BooleanSupplier;

/** Standard input, which refuses to be read if it is closed, and remembers if it was empty. */
public final class StandardInput extends BulkInput {
  private static final Set<String> PATHS = Set.of("/dev/stdin", "/dev/fd/0", "/proc/self/fd/0");
  private static final Path DESCRIPTORS = Path.of("/proc/self/fd");
  private static final int O_ACCMODE = 3;
  private static final int O_WRONLY = 1;

  private final InputStream in;
  private final BooleanSupplier closed;
  private boolean checked;
  private boolean gaveData;
  private boolean ended;
  private boolean mayBeEmpty;

  private StandardInput(InputStream in, BooleanSupplier closed) {
    this.in = in;
    this.closed = closed;
  }

  /** Descriptor 0. It is not looked at until it is needed. */
  public static StandardInput ofProcess() {
    return new StandardInput(new FileInputStream(FileDescriptor.in), StandardInput::isClosed);
  }

  /** A stream in its place. */
  public static StandardInput of(InputStream in) {
    return new StandardInput(in, () -> false);
  }

  /** Fails if it is closed. Reading does that too, but a command may have more to lose by then. */
  public void requireOpen() {
    if (!checked && closed.getAsBoolean()) {
      throw new Failure(
          Exit.FAILED, "standard input is closed", "Pipe the data in, or redirect it from a file.");
    }
    checked = true;
  }

  /** The same, if {@code path} is one of its names. */
  public void requireOpenIfNamed(String path) {
    if (PATHS.contains(path)) {
      requireOpen();
    }
  }

  /** Says that the command has its own warning for an empty input. */
  public void allowEmpty() {
    mayBeEmpty = true;
  }

  /** Whether it was read and had no byte, and the command has no warning for that. */
  boolean needsWarning() {
    return ended && !gaveData && !mayBeEmpty;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    requireOpen();
    int count = in.read(into, offset, length);
    gaveData |= count > 0;
    ended |= count < 0;
    return count;
  }

  @Override
  public int available() throws IOException {
    requireOpen();
    return in.available();
  }

  /**
   * A closed descriptor does not stay closed. The launcher, like nohup, puts one there that can
   * only be written. Without the launcher, the first file that the JVM keeps open lands there.
   */
  private static boolean isClosed() {
    try {
      return isWriteOnly() || isRuntimeImage();
    } catch (IOException _) {
      // Without /proc, only a read can tell.
      return false;
    }
  }

  private static boolean isWriteOnly() throws IOException {
    return Files.readAllLines(Path.of("/proc/self/fdinfo/0")).stream()
        .filter(line -> line.startsWith("flags:"))
        .anyMatch(line -> (Long.parseLong(line.substring(6).strip(), 8) & O_ACCMODE) == O_WRONLY);
  }

  /** If the user redirects the JVM's image on purpose, the JVM has it open a second time. */
  private static boolean isRuntimeImage() throws IOException {
    Path image = Path.of(System.getProperty("java.home"), "lib", "modules");
    if (!leadsTo(DESCRIPTORS.resolve("0"), image)) {
      return false;
    }
    int count = 0;
    try (DirectoryStream<Path> all = Files.newDirectoryStream(DESCRIPTORS)) {
      for (Path descriptor : all) {
        count += leadsTo(descriptor, image) ? 1 : 0;
      }
    }
    return count == 1;
  }

  private static boolean leadsTo(Path descriptor, Path file) {
    try {
      return Files.isSameFile(descriptor, file);
    } catch (IOException _) {
      // Another thread has closed it.
      return false;
    }
  }
}
