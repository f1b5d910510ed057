package dev.whorl.pipeline.select;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.SystemException;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Lets a path such as {@code Photos [2019-2020]}, which is malformed as a pattern, stand for
 * itself. If there is no such path, the pattern stays an error.
 */
public final class ExactPaths {
  private ExactPaths() {}

  /** The patterns, with the wildcards of each malformed one escaped. */
  public static List<RawPath> quoteMalformed(List<RawPath> patterns) {
    return patterns.stream().map(each -> isMalformed(each) ? quoted(each) : each).toList();
  }

  /**
   * For a pattern that has matched nothing.
   *
   * @throws IllegalArgumentException if it is malformed
   */
  public static void requireWellFormed(RawPath pattern) {
    PathPatterns _ = PathPatterns.of(List.of(pattern));
  }

  /**
   * For the patterns of a backup.
   *
   * @throws IllegalArgumentException if one is malformed, and is no path from the root, the working
   *     directory or a source
   */
  public static void requireOnDisk(List<RawPath> patterns, List<RawPath> sources) {
    for (RawPath pattern : patterns) {
      if (isMalformed(pattern)) {
        byte[] path = pathOf(pattern);
        if (!exists(path, List.of())
            && !exists(new byte[0], Names.split(path))
            && sources.stream().noneMatch(source -> exists(source.bytes(), Names.split(path)))) {
          requireWellFormed(pattern);
        }
      }
    }
  }

  private static boolean exists(byte[] start, List<byte[]> below) {
    List<byte[]> names = new ArrayList<>(Names.split(start));
    names.addAll(below);
    byte[] last = names.removeLast();
    try (Folder folder = Folder.follow(Names.isAbsolute(start), names)) {
      return folder.statusIfPresent(last) != null;
    } catch (SystemException _) {
      return false;
    }
  }

  private static boolean isMalformed(RawPath pattern) {
    try {
      for (byte[] name : Names.stored(pathOf(pattern))) {
        Glob _ = new Glob(name);
      }
      return false;
    } catch (IllegalArgumentException _) {
      return true;
    }
  }

  private static byte[] pathOf(RawPath pattern) {
    byte[] bytes = pattern.bytes();
    return bytes.length > 0 && bytes[0] == '!' ? Arrays.copyOfRange(bytes, 1, bytes.length) : bytes;
  }

  private static RawPath quoted(RawPath pattern) {
    return RawPath.of(quote(pattern.bytes()));
  }

  /** Puts a backslash before each wildcard and backslash. */
  public static byte[] quote(byte[] path) {
    ByteArrayOutputStream quoted = new ByteArrayOutputStream();
    for (byte b : path) {
      if ("*?[\\".indexOf(b) >= 0) {
        quoted.write('\\');
      }
      quoted.write(b);
    }
    return quoted.toByteArray();
  }
}
