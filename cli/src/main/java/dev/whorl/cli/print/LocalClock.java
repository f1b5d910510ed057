package dev.whorl.cli.print;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;

/**
 * Local time as the C library tells it, and so as {@code date} does. The JVM's default zone will
 * not do: it takes a {@code TZ} with a path or with POSIX rules for a fixed offset.
 */
public final class LocalClock {
  /** Room for a {@code struct tm}, which begins with the same six ints in every C library. */
  private static final int TM_BYTES = 128;

  /** About 35,000 years. The C library's years end long before Java's. */
  private static final long MAX_SECONDS = 1L << 40;

  /** More than any offset from UTC. */
  private static final long TWO_DAYS_SECONDS = 2 * 24 * 3600;

  @SuppressWarnings("restricted")
  private static final MethodHandle LOCALTIME =
      Linker.nativeLinker()
          .downcallHandle(
              Linker.nativeLinker().defaultLookup().findOrThrow("localtime_r"),
              FunctionDescriptor.of(ADDRESS, ADDRESS, ADDRESS));

  private LocalClock() {}

  /** What the clock shows at an instant. */
  public static LocalDateTime at(Instant time) {
    long seconds = time.getEpochSecond();
    return LocalDateTime.ofEpochSecond(
        seconds + offsetSeconds(seconds), time.getNano(), ZoneOffset.UTC);
  }

  /**
   * When the clock shows a time. Of a repeated time that is the first, and a skipped one is read by
   * the offset before the gap.
   */
  public static Instant when(LocalDateTime shown) {
    long local = shown.toEpochSecond(ZoneOffset.UTC);
    long byEarlier = local - offsetSeconds(local - TWO_DAYS_SECONDS);
    long byLater = local - offsetSeconds(local + TWO_DAYS_SECONDS);
    boolean onlyLaterFits =
        byEarlier + offsetSeconds(byEarlier) != local && byLater + offsetSeconds(byLater) == local;
    long offset = local - (onlyLaterFits ? byLater : byEarlier);
    return shown.toInstant(ZoneOffset.UTC).minusSeconds(offset);
  }

  private static long offsetSeconds(long epochSeconds) {
    long seconds = Math.clamp(epochSeconds, -MAX_SECONDS, MAX_SECONDS);
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment tm = arena.allocate(TM_BYTES, Long.BYTES);
      if (localtime(arena.allocateFrom(JAVA_LONG, seconds), tm).address() == 0) {
        throw new IllegalStateException("localtime_r failed for " + seconds);
      }
      LocalDateTime minute =
          LocalDateTime.of(
              tm.getAtIndex(JAVA_INT, 5) + 1900,
              tm.getAtIndex(JAVA_INT, 4) + 1,
              tm.getAtIndex(JAVA_INT, 3),
              tm.getAtIndex(JAVA_INT, 2),
              tm.getAtIndex(JAVA_INT, 1));
      // The second may be a leap second, which LocalDateTime lacks.
      return minute.toEpochSecond(ZoneOffset.UTC) + tm.getAtIndex(JAVA_INT, 0) - seconds;
    }
  }

  private static MemorySegment localtime(MemorySegment time, MemorySegment tm) {
    try {
      return (MemorySegment) LOCALTIME.invokeExact(time, tm);
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new IllegalStateException("localtime_r cannot throw", e);
    }
  }
}
