package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Linux;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.OpenFile;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.select.ExactPaths;
import dev.whorl.pipeline.select.PathPatterns;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a backup leaves out. A file has several paths: the one in the snapshot, the absolute one
 * with and without links, and the one by way of the shell's {@code $PWD}. A pattern that fits any
 * of them matches. Two walks may share this.
 */
final class Exclusions {
  static final byte[] CACHE_TAG = "CACHEDIR.TAG".getBytes(StandardCharsets.US_ASCII);

  private static final byte[] CACHE_SIGNATURE =
      "Signature: 8a477f597d28d172789f06886806bc55".getBytes(StandardCharsets.US_ASCII);

  private final BackupOptions options;
  private final OwnFolders own;
  private final PathPatterns patterns;
  private final List<byte[]> directories = new ArrayList<>();
  private final AtomicIntegerArray matched;
  private final IntConsumer noteMatch;

  Exclusions(
      BackupOptions options, OwnFolders own, RawPath directory, @Nullable String shellDirectory) {
    this.options = options;
    this.own = own;
    patterns =
        PathPatterns.of(
            ExactPaths.quoteMalformed(options.excludes()).stream()
                .map(pattern -> anchored(pattern, directory.bytes()))
                .toList());
    matched = new AtomicIntegerArray(options.excludes().size());
    noteMatch = pattern -> matched.lazySet(pattern, 1);
    directories.add(directory.bytes());
    if (!patterns.isEmpty()
        && shellDirectory != null
        && leadsTo(RawPath.of(shellDirectory).bytes(), directory)) {
      directories.add(RawPath.of(shellDirectory).bytes());
    }
  }

  /** Makes a pattern such as {@code ./build} absolute. */
  private static RawPath anchored(RawPath pattern, byte[] directory) {
    byte[] bytes = pattern.bytes();
    int start = bytes[0] == '!' ? 1 : 0;
    byte[] path = Arrays.copyOfRange(bytes, start, bytes.length);
    if (!Names.hasDots(path)) {
      return pattern;
    }
    ByteArrayOutputStream absolute = new ByteArrayOutputStream();
    absolute.write(bytes, 0, start);
    absolute.writeBytes(Names.join(Names.resolve(ExactPaths.quote(directory), path)));
    if (Names.endsInFolder(path)) {
      absolute.write('/');
    }
    return RawPath.of(absolute.toByteArray());
  }

  private static boolean leadsTo(byte[] path, RawPath directory) {
    try (Folder folder = Folder.follow(true, Names.split(path))) {
      return Arrays.equals(Linux.realPath(folder), directory.bytes());
    } catch (SystemException _) {
      return false;
    }
  }

  /**
   * Where the patterns stand at a path that was given. Only its own last name can exclude it:
   * whoever names a path wants it, whatever the folders above it are called.
   *
   * @param folder the folder that it is, or else the one that it is in
   */
  PathPatterns.Position at(RawPath given, Folder folder, boolean isFolder) {
    if (patterns.isEmpty()) {
      return patterns.root();
    }
    List<byte[]> stored = Names.stored(given.bytes());
    PathPatterns.Position position = along(stored, isFolder, true);
    for (byte[] directory : directories) {
      position =
          position.or(along(Names.resolve(directory, given.bytes()), isFolder, !stored.isEmpty()));
    }
    byte[] real = Linux.realPath(folder);
    if (real == null) {
      return position;
    }
    List<byte[]> names = Names.split(real);
    if (!isFolder) {
      names.add(stored.getLast());
    }
    boolean sameName =
        !stored.isEmpty() && !names.isEmpty() && Arrays.equals(stored.getLast(), names.getLast());
    return position.or(along(names, isFolder, sameName));
  }

  private PathPatterns.Position along(List<byte[]> names, boolean isFolder, boolean lastCounts) {
    PathPatterns.Position position = patterns.root();
    int left = names.size();
    for (byte[] name : names) {
      position =
          --left == 0 && lastCounts
              ? child(position, name, isFolder)
              : position.child(name, true).unmatched();
    }
    return position;
  }

  PathPatterns.Position child(PathPatterns.Position parent, byte[] name, boolean isFolder) {
    return parent.child(name, isFolder, noteMatch);
  }

  boolean isOwn(Folder parent, byte[] name, Status folder) throws SystemException {
    return own.contains(parent, name, folder);
  }

  /**
   * Whether a folder is saved empty, for lying on another file system than its parent. Files are
   * not asked: on an overlay, their devices differ from their folder's.
   */
  boolean isForeign(Status parent, Status folder) {
    return options.oneFileSystem() && parent.device() != folder.device();
  }

  /** Whether a folder is saved with only its {@link #CACHE_TAG}. */
  boolean isCache(Folder folder) {
    if (!options.excludeCaches()) {
      return false;
    }
    try {
      Status tag = folder.statusIfPresent(CACHE_TAG);
      if (tag == null || tag.type() != FileType.FILE) {
        return false;
      }
      try (OpenFile file = folder.openFile(CACHE_TAG)) {
        return Arrays.equals(
            file.input(tag.size()).readNBytes(CACHE_SIGNATURE.length), CACHE_SIGNATURE);
      }
    } catch (IOException _) {
      // The folder is saved, and the tag is then named as unreadable.
      return false;
    }
  }

  /** Where the patterns may have done other than was meant. */
  List<String> warnings() {
    return patterns.exclusionWarnings(
        options.excludes(), "to save only some files, list them, as for --files-from");
  }

  List<RawPath> unmatched() {
    return IntStream.range(0, matched.length())
        .filter(pattern -> matched.get(pattern) == 0)
        .mapToObj(options.excludes()::get)
        .toList();
  }
}
