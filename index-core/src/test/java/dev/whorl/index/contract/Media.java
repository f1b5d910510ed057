package dev.whorl.index.contract;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;

/** The machine's disk, as media that refuse some calls. */
final class Media {
  private interface Filter {
    /** Sees a call before it is made. */
    void before(String method, Object[] arguments);
  }

  private Media() {}

  /**
   * Fails the test on any call that could change a file, even where the caller would catch that.
   */
  static Disk readOnly() {
    Set<String> reading = Set.of("exists", "list", "freeBytes", "equals", "hashCode");
    return filtered(
        Disk.class,
        Disk.local(),
        (method, arguments) -> {
          if (method.startsWith("open")
              ? arguments[1] != Disk.Access.READ
              : !reading.contains(method)) {
            throw new AssertionError(method + Arrays.toString(arguments) + " on read-only media");
          }
        },
        result -> result);
  }

  /** Fails each read of some pages of a file, until another file takes its name. */
  static Disk withBadPages(Path file, long... pages) {
    return withFailingPages("Input/output error", file, pages);
  }

  /** The same with another error. */
  static Disk withFailingPages(String error, Path file, long... pages) {
    AtomicBoolean replaced = new AtomicBoolean();
    Filter reads =
        (method, arguments) -> {
          if (method.equals("read") && arguments[0] instanceof ByteBuffer into) {
            long from = (Long) arguments[1];
            if (LongStream.of(pages)
                .map(page -> page * DiskFile.PAGE_BYTES)
                .anyMatch(at -> from < at + DiskFile.PAGE_BYTES && at < from + into.remaining())) {
              throw Failures.of("read", file, new IOException(error));
            }
          }
        };
    return filtered(
        Disk.class,
        Disk.local(),
        (method, arguments) -> {
          if (method.equals("rename") && arguments[1].equals(file)) {
            replaced.set(true);
          }
        },
        result ->
            result instanceof DiskFile opened && opened.path().equals(file) && !replaced.get()
                ? filtered(DiskFile.class, opened, reads, same -> same)
                : result);
  }

  private static <T> T filtered(Class<T> type, T real, Filter filter, UnaryOperator<Object> after) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (_, method, arguments) -> {
              filter.before(method.getName(), arguments);
              if (method.getName().equals("equals")) {
                return false;
              }
              try {
                return after.apply(method.invoke(real, arguments));
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }
}
