package dev.whorl.cli.text;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.RawPath;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads files that list paths or patterns. Failures are {@link StorageException}s that name the
 * file.
 */
public final class PathLists {
  private static final int MAX_ENTRIES = 1_000_000;
  private static final int MAX_BYTES = 32 << 20;
  private static final Pattern VARIABLE = Pattern.compile("\\\\.|\\$\\$|\\$(\\w+)|\\$\\{(\\w+)}");

  private final List<RawPath> entries = new ArrayList<>();
  private final String name;
  private long bytes;

  private PathLists(Path file) {
    name = isStandardInput(file) ? "standard input" : RawPath.of(file).toString();
  }

  public static boolean isStandardInput(Path file) {
    return file.toString().equals("-");
  }

  /**
   * One path a line. Blanks around it are dropped and {@code #} begins a comment, unless a file has
   * just that name. The same goes for a CR at its end.
   */
  public static List<RawPath> paths(Path file, InputStream standardInput) {
    PathLists list = new PathLists(file);
    try (TextLines lines = TextLines.openList(file, standardInput)) {
      while (lines.next()) {
        String line = text(lines);
        String trimmed = trim(line);
        boolean isComment = trimmed.startsWith("#");
        if (lines.endedInCrLf()
            && exists(line + '\r')
            && (lines.hasBareLineFeed() || !exists(line))) {
          list.add(RawPath.of(line + '\r'));
        } else if ((isComment || !trimmed.equals(line)) && exists(line)) {
          list.add(RawPath.of(line));
        } else if (!isComment) {
          list.add(RawPath.of(trimmed));
        }
      }
    }
    return list.entries;
  }

  private static boolean exists(String path) {
    return Files.exists(RawText.path(path), LinkOption.NOFOLLOW_LINKS);
  }

  /** Paths that each end in a zero byte, as {@code find -print0} writes them. */
  public static List<RawPath> rawPaths(Path file, InputStream standardInput) {
    PathLists list = new PathLists(file);
    try (InputStream in = isStandardInput(file) ? standardInput : Files.newInputStream(file)) {
      list.splitAtZeros(RawText.of(in.readNBytes(MAX_BYTES + MAX_ENTRIES + 1)));
    } catch (IOException e) {
      throw Failures.of("read", file, e);
    }
    return list.entries;
  }

  /**
   * One pattern a line. Blanks around it are dropped, {@code #} begins a comment, and variables
   * that are set are filled in.
   */
  public static List<RawPath> patterns(
      Path file, InputStream standardInput, Map<String, String> variables) {
    return patterns(file, standardInput, variables, List.of());
  }

  /** The same, where a malformed pattern may be a path in one of {@code sources}. */
  public static List<RawPath> patterns(
      Path file, InputStream standardInput, Map<String, String> variables, List<RawPath> sources) {
    PathLists list = new PathLists(file);
    try (TextLines lines = TextLines.openList(file, standardInput)) {
      while (lines.next()) {
        String line = text(lines);
        String trimmed = trim(line);
        if (trimmed.startsWith("#")) {
          continue;
        }
        int end = line.indexOf(trimmed) + trimmed.length();
        RawPath pattern =
            pattern(
                fillIn(
                    end < line.length() && endsInEscape(trimmed)
                        ? trimmed + line.charAt(end)
                        : trimmed,
                    variables),
                variables);
        try {
          BackupOptions.defaults().withExcludes(List.of(pattern)).checkExcludes(sources);
        } catch (IllegalArgumentException e) {
          throw lines.malformed(String.valueOf(e.getMessage()));
        }
        list.add(pattern);
      }
    }
    return list.entries;
  }

  /**
   * A pattern with the home folder for a leading {@code ~/}, which a shell leaves alone in quotes
   * and after {@code =}.
   */
  public static RawPath pattern(String text, Map<String, String> variables) {
    int start = text.startsWith("!") ? 1 : 0;
    String home = variables.getOrDefault("HOME", "");
    return RawPath.of(
        text.startsWith("~/", start) && !home.isEmpty()
            ? text.substring(0, start) + literal(home) + text.substring(start + 1)
            : text);
  }

  /**
   * A variable that is unset or empty stays as written: without it, the pattern might match far
   * more.
   */
  private static String fillIn(String pattern, Map<String, String> variables) {
    return VARIABLE
        .matcher(pattern)
        .replaceAll(
            match -> {
              String variable = match.group(1) != null ? match.group(1) : match.group(2);
              String value = variable == null ? "" : variables.getOrDefault(variable, "");
              return Matcher.quoteReplacement(
                  match.group().equals("$$")
                      ? "$"
                      : value.isEmpty() ? match.group() : literal(value));
            });
  }

  /** The pattern that matches just this text. */
  private static String literal(String text) {
    return text.replaceAll("[*?\\[\\\\!]", "\\\\$0");
  }

  private static boolean endsInEscape(String text) {
    int start = text.length();
    while (start > 0 && text.charAt(start - 1) == '\\') {
      start--;
    }
    return (text.length() - start) % 2 == 1;
  }

  private static String text(TextLines lines) {
    String line = RawText.of(Arrays.copyOfRange(lines.bytes(), lines.start(), lines.end()));
    if (line.indexOf(0) >= 0) {
      throw lines.malformed("it holds a zero byte; only --files-from-raw reads such a list");
    }
    return line;
  }

  private static String trim(String line) {
    int start = 0;
    int end = line.length();
    while (isBlank(line.charAt(start))) {
      start++;
    }
    while (isBlank(line.charAt(end - 1))) {
      end--;
    }
    return line.substring(start, end);
  }

  private static boolean isBlank(char c) {
    return c == ' ' || c == '\t';
  }

  private void splitAtZeros(String text) {
    int start = !text.isEmpty() && text.charAt(0) == 0xfeff ? 1 : 0;
    for (int end = text.indexOf(0); end >= 0; end = text.indexOf(0, start)) {
      String path = text.substring(start, end);
      // UTF-16 would give a path for each character, and among them / and the dot.
      if (path.isEmpty()
          || path.equals("\n")
          || RawText.shown(path).startsWith("\\xff\\xfe")
          || RawText.shown(path).equals("\\xfe\\xff")) {
        throw new StorageException(
            name
                + ": path "
                + (entries.size() + 1)
                + " is empty, or the list is UTF-16 text, which --files-from reads");
      }
      add(RawPath.of(path));
      start = end + 1;
    }
    String rest = text.substring(start);
    count(RawPath.of(rest));
    if (!rest.isBlank()) {
      throw new StorageException(
          name + ": its last path does not end in a zero byte; --files-from reads a list of lines");
    }
  }

  private void add(RawPath entry) {
    entries.add(entry);
    count(entry);
  }

  private void count(RawPath entry) {
    bytes += entry.bytes().length;
    if (entries.size() > MAX_ENTRIES || bytes > MAX_BYTES) {
      throw new StorageException(
          name
              + ": it is over the limit of "
              + MAX_ENTRIES
              + " entries, of "
              + (MAX_BYTES >> 20)
              + " MiB in all");
    }
  }
}
