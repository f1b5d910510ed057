package dev.whorl.cli;

import dev.whorl.cli.text.RawText;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The arguments and variables of this process, as {@link RawText}. The JVM decodes them by the
 * locale, which loses bytes, so they are read again from the kernel. Without {@code /proc}, the
 * JVM's stand.
 */
final class Invocation {
  private Invocation() {}

  /** The arguments that the JVM gave to {@code main} as {@code decoded}. */
  static String[] arguments(String[] decoded) {
    List<String> all = read("/proc/self/cmdline");
    if (all.size() <= decoded.length) {
      return decoded;
    }
    String[] raw = all.subList(all.size() - decoded.length, all.size()).toArray(String[]::new);
    for (int i = 0; i < raw.length; i++) {
      // They differ if the JVM took arguments from a file.
      if (!raw[i].equals(decoded[i]) && raw[i].chars().allMatch(c -> c < 0x80)) {
        return decoded;
      }
    }
    return raw;
  }

  static Map<String, String> variables() {
    Map<String, String> variables = new HashMap<>();
    for (String entry : read("/proc/self/environ")) {
      int equals = entry.indexOf('=');
      if (equals > 0) {
        variables.putIfAbsent(entry.substring(0, equals), entry.substring(equals + 1));
      }
    }
    return variables.isEmpty() ? System.getenv() : variables;
  }

  /** The strings of a file in which each ends in a zero byte. */
  private static List<String> read(String file) {
    try (InputStream in = new FileInputStream(file)) {
      List<String> strings = List.of(RawText.of(in.readAllBytes()).split("\0", -1));
      return strings.subList(0, strings.size() - 1);
    } catch (IOException _) {
      return List.of();
    }
  }
}
