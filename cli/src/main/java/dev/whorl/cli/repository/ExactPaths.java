package dev.whorl.cli.repository;

import dev.whorl.cli.command.Failure;
import dev.whorl.cli.text.PathLists;
import dev.whorl.cli.text.RawText;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RestoreOptions;
import dev.whorl.pipeline.Snapshot;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Lets a path such as {@code Photos [2019-2020]}, which is malformed as a pattern, stand for
 * itself. If there is no such path, the pattern stays an error.
 */
final class ExactPaths {
  private ExactPaths() {}

  /** A pattern of a backup. The path may begin in the working directory or in a source. */
  static RawPath onDisk(RawPath pattern, List<String> sources) {
    return quotedIfExact(
        pattern,
        path ->
            Stream.concat(
                    Stream.of(path, "./" + path), sources.stream().map(top -> top + "/" + path))
                .anyMatch(each -> Files.exists(RawText.path(each), LinkOption.NOFOLLOW_LINKS)));
  }

  /** The options of a restore, with its patterns. */
  static RestoreOptions inSnapshot(
      RestoreOptions options,
      List<String> includes,
      List<String> excludes,
      Repository repository,
      Snapshot snapshot) {
    Predicate<String> exists = path -> holds(repository, snapshot, path);
    return Failure.checking(
        () -> options.withIncludes(all(includes, exists)).withExcludes(all(excludes, exists)));
  }

  private static List<RawPath> all(List<String> patterns, Predicate<String> exists) {
    return patterns.stream().map(pattern -> quotedIfExact(RawPath.of(pattern), exists)).toList();
  }

  private static RawPath quotedIfExact(RawPath pattern, Predicate<String> exists) {
    try {
      RestoreOptions _ = RestoreOptions.defaults().withExcludes(List.of(pattern));
      return pattern;
    } catch (IllegalArgumentException _) {
      String text = RawText.of(pattern.bytes());
      String negation = text.startsWith("!") ? "!" : "";
      String path = text.substring(negation.length());
      return !path.isEmpty() && exists.test(path)
          ? RawPath.of(negation + PathLists.literal(path))
          : pattern;
    }
  }

  /** Whether some entry's path ends in these names. */
  private static boolean holds(Repository repository, Snapshot snapshot, String path) {
    String end = withSlashes(RawPath.of(path.replaceFirst("^\\./", "")));
    AtomicBoolean found = new AtomicBoolean();
    // The restore reports any damage that this listing meets.
    var _ =
        repository.list(
            snapshot, entry -> found.compareAndSet(false, withSlashes(entry.path()).endsWith(end)));
    return found.get();
  }

  private static String withSlashes(RawPath path) {
    return ("/" + new String(path.bytes(), StandardCharsets.ISO_8859_1) + "/")
        .replaceAll("/+", "/");
  }
}
