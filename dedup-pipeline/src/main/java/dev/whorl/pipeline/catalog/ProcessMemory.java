package dev.whorl.pipeline.catalog;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;

/**
 * The memory that this process may use: the machine's, or less under a control group. The JVM knows
 * it too, but tells only through {@code jdk.management}, which a runtime may lack.
 */
final class ProcessMemory {
  private static final long UNLIMITED = Long.MAX_VALUE;

  private ProcessMemory() {}

  /** Where the system does not say, the heap's limit stands in. */
  static long limitBytes() {
    long limit = limitBytes(Path.of("/proc"), Path.of("/sys/fs/cgroup"));
    return limit == UNLIMITED ? Runtime.getRuntime().maxMemory() : limit;
  }

  static long limitBytes(Path proc, Path groups) {
    long limit = UNLIMITED;
    for (String line : lines(proc.resolve("meminfo"))) {
      if (line.startsWith("MemTotal:")) {
        limit = Math.min(number(line.replaceAll("[^0-9]", "")), UNLIMITED >> 10) << 10;
      }
    }
    for (String line : lines(proc.resolve("self/cgroup"))) {
      // The hierarchy's number, its controllers, and the group. Version 2 names no controllers.
      String[] fields = line.split(":", 3);
      if (fields.length == 3 && fields[1].isEmpty()) {
        limit = Math.min(limit, tightest(groups, fields[2], "memory.max"));
      } else if (fields.length == 3 && List.of(fields[1].split(",", -1)).contains("memory")) {
        limit =
            Math.min(limit, tightest(groups.resolve("memory"), fields[2], "memory.limit_in_bytes"));
      }
    }
    return limit;
  }

  /** Each ancestor limits a group too. In a container the mount's root may be the group itself. */
  private static long tightest(Path root, String group, String file) {
    long limit = limitIn(root.resolve(file));
    try {
      Path folder = root;
      for (Path name : Path.of(group)) {
        folder = folder.resolve(name);
        limit = Math.min(limit, limitIn(folder.resolve(file)));
      }
    } catch (InvalidPathException _) {
      // The locale cannot name the group, so only the root's limit is known.
    }
    return limit;
  }

  private static long limitIn(Path file) {
    List<String> lines = lines(file);
    return lines.isEmpty() ? UNLIMITED : number(lines.getFirst());
  }

  private static long number(String text) {
    try {
      return Long.parseLong(text.strip());
    } catch (NumberFormatException _) {
      return UNLIMITED;
    }
  }

  private static List<String> lines(Path file) {
    try {
      return new String(Files.readAllBytes(file), StandardCharsets.UTF_8).lines().toList();
    } catch (IOException _) {
      return List.of();
    }
  }
}
