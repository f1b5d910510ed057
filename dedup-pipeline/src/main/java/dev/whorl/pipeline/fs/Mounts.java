package dev.whorl.pipeline.fs;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The mount table, read when it is first needed. Paths are held as Latin-1. Thread-safe. */
public final class Mounts {
  private static final Path TABLE = Path.of("/proc/self/mountinfo");
  private static final Pattern OCTAL = Pattern.compile("\\\\([0-3][0-7]{2})");

  /**
   * Both paths end in a slash.
   *
   * @param root the folder of the file system that appears at {@code point}
   */
  private record Mount(String device, String root, String point) {}

  private @Nullable List<Mount> table;

  /** Whether bind mounts make two absolute paths without links lead to one folder. */
  synchronized boolean areAliases(byte[] one, byte[] other) {
    if (table == null) {
      table = read();
    }
    return !Collections.disjoint(origins(table, one), origins(table, other));
  }

  /** The device and the path within its file system, by each mount that the path lies under. */
  private static List<String> origins(List<Mount> mounts, byte[] path) {
    String text = withSlash(new String(path, StandardCharsets.ISO_8859_1));
    return mounts.stream()
        .filter(mount -> text.startsWith(mount.point))
        .map(mount -> mount.device + mount.root + text.substring(mount.point.length()))
        .toList();
  }

  private static List<Mount> read() {
    try {
      return Stream.of(Files.readString(TABLE, StandardCharsets.ISO_8859_1).split("\n", -1))
          .map(line -> line.split(" ", -1))
          .filter(fields -> fields.length > 4)
          .map(fields -> new Mount(fields[2], path(fields[3]), path(fields[4])))
          .toList();
    } catch (IOException _) {
      // Different paths then count as different folders, so none is left out of a backup.
      return List.of();
    }
  }

  private static String path(String field) {
    return withSlash(
        OCTAL
            .matcher(field)
            .replaceAll(
                code ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(code.group(1), 8)))));
  }

  private static String withSlash(String path) {
    return path.endsWith("/") ? path : path + "/";
  }
}
