package dev.whorl.cli.print;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** Numbers, sizes and times as people read them, the same in every locale. */
public final class Words {
  private Words() {}

  /** Such as "12,345". */
  public static String number(long value) {
    return String.format(Locale.ROOT, "%,d", value);
  }

  /** Such as "1 file" or "2 files". */
  public static String count(long value, String noun) {
    return number(value) + " " + noun + (value == 1 ? "" : "s");
  }

  /** Such as "512 B" or "1.5 GiB". */
  public static String size(long bytes) {
    if (bytes < 1024) {
      return bytes + " B";
    }
    double value = bytes / 1024.0;
    int unit = 0;
    for (; value >= 1023.95; unit++) {
      value /= 1024;
    }
    return String.format(Locale.ROOT, "%.1f %ciB", value, "KMGTPE".charAt(unit));
  }

  /** A constant as the command spells it: such as "pm" or "block-device". */
  public static String name(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Such as "2.3 s": the time since a reading of {@link System#nanoTime}. */
  public static String since(long startNanos) {
    return String.format(Locale.ROOT, "%.1f s", (System.nanoTime() - startNanos) / 1e9);
  }

  /** Such as "2026-01-31 23:59:00", in the local time zone. */
  public static String time(Instant time) {
    try {
      return LocalTimes.FORMAT.format(LocalClock.at(time));
    } catch (DateTimeException _) {
      // A file system can hold a time that no calendar has.
      return time.toString();
    }
  }

  /** Keeps the formatter from loading until a time is printed. */
  private static final class LocalTimes {
    static final DateTimeFormatter FORMAT =
        DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT);
  }
}
