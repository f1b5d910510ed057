package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.text.PathLists;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.RawPath;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The arguments of {@code whorl backup} that say which files are saved, and which are read. */
final class BackupSelection {
  @Parameters(
      paramLabel = "PATH",
      description =
          "What to save. Stored as given, less a leading /. With --stdin-from-command, the command and its arguments.")
  List<String> paths = new ArrayList<>();

  @Option(
      names = "--files-from",
      paramLabel = "FILE",
      order = 10,
      description = "Also save the paths in FILE, one a line. - is standard input.")
  List<Path> lists = new ArrayList<>();

  @Option(
      names = "--files-from-raw",
      paramLabel = "FILE",
      order = 11,
      description = "The same for paths that each end in a zero byte.")
  List<Path> rawLists = new ArrayList<>();

  @Option(
      names = {"-e", "--exclude"},
      paramLabel = "PATTERN",
      order = 12,
      description = "Leave out what matches, such as '*.o' or src/tmp.")
  List<String> excludes = new ArrayList<>();

  @Option(
      names = "--exclude-file",
      paramLabel = "FILE",
      order = 13,
      description = "Leave out what the patterns in FILE match, one a line.")
  List<Path> excludeFiles = new ArrayList<>();

  @Option(
      names = "--exclude-caches",
      order = 14,
      description = "Save folders with a CACHEDIR.TAG as only that.")
  boolean excludeCaches;

  @Option(
      names = {"-x", "--one-file-system"},
      order = 15,
      description = "Do not go into other file systems that are mounted under a path.")
  boolean oneFileSystem;

  @Option(
      names = {"-f", "--force"},
      order = 16,
      description = "Read every file, even if it looks unchanged.")
  boolean force;

  @Option(
      names = "--parent",
      paramLabel = "SNAPSHOT",
      order = 17,
      description = "Compare files with this snapshot. Default: this host's latest of these paths.")
  @Nullable String parent;

  @Option(
      names = "--ignore-inode",
      order = 18,
      description = "Take a file for unchanged if its size and mtime are.")
  boolean ignoreInode;

  @Option(
      names = "--ignore-ctime",
      order = 18,
      description = "Take a file for unchanged if its size, mtime and inode number are.")
  boolean ignoreCtime;

  @Option(
      names = "--read-special",
      order = 19,
      description =
          "Read each PATH that is a device or a pipe, or a link to one, and save it as a file.")
  boolean readSpecial;

  private final List<RawPath> watched = new ArrayList<>();

  static boolean isUtf8(RawPath pattern) {
    return RawPath.of(new String(pattern.bytes(), StandardCharsets.UTF_8)).equals(pattern);
  }

  private static boolean mayBeSeveralLines(RawPath pattern) {
    return new String(pattern.bytes(), StandardCharsets.UTF_8).matches("(?s).*\r[^\\]\r].*");
  }

  boolean namesPaths() {
    return !paths.isEmpty() || hasLists();
  }

  boolean hasLists() {
    return !lists.isEmpty() || !rawLists.isEmpty();
  }

  boolean hasRules() {
    return !excludes.isEmpty()
        || !excludeFiles.isEmpty()
        || excludeCaches
        || oneFileSystem
        || ignoreInode
        || ignoreCtime
        || readSpecial
        || parent != null;
  }

  void check() {
    if (force && parent != null) {
      throw Failure.usage("--force cannot be combined with --parent", "Leave out one of them.");
    }
    if (Stream.of(lists, rawLists, excludeFiles)
            .flatMap(List::stream)
            .filter(PathLists::isStandardInput)
            .count()
        > 1) {
      throw Failure.usage("standard input can give only one list", "Put the others into files.");
    }
  }

  List<RawPath> readPaths(Environment environment) {
    List<RawPath> all = new ArrayList<>(paths.stream().map(RawPath::of).toList());
    lists.forEach(list -> all.addAll(PathLists.paths(list, environment.in())));
    rawLists.forEach(list -> all.addAll(PathLists.rawPaths(list, environment.in())));
    if (all.isEmpty()) {
      throw new Failure(Exit.FAILED, "there is nothing to back up: the list of files is empty", "");
    }
    return all;
  }

  /**
   * The patterns whose matching nothing is likely a slip: those that were typed, and those of a
   * file in a legacy code page or with mixed line breaks. A file's others serve many trees.
   */
  List<RawPath> watchedPatterns() {
    return watched;
  }

  BackupOptions readOptions(Environment environment) {
    List<RawPath> sources = paths.stream().map(RawPath::of).toList();
    List<RawPath> patterns = new ArrayList<>();
    excludeFiles.forEach(
        file ->
            patterns.addAll(
                PathLists.patterns(file, environment.in(), environment.variables(), sources)));
    patterns.stream()
        .filter(pattern -> !isUtf8(pattern) || mayBeSeveralLines(pattern))
        .forEach(watched::add);
    for (String text : excludes) {
      patterns.add(PathLists.pattern(text, environment.variables()));
      watched.add(patterns.getLast());
    }
    BackupOptions options =
        BackupOptions.defaults()
            .withExcludes(patterns)
            .withExcludeCaches(excludeCaches)
            .withOneFileSystem(oneFileSystem)
            .withForce(force)
            .withIgnoreInode(ignoreInode)
            .withIgnoreCtime(ignoreCtime)
            .withReadSpecial(readSpecial)
            .withSkipMissing(hasLists());
    options.checkExcludes(sources);
    return parent == null ? options : options.withParent(parent);
  }
}
