package dev.whorl.pipeline.fs;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Names and paths as bytes. */
public final class Names {
  /** The longest name or link target that the kernel takes. */
  public static final int MAX_BYTES = Caller.PATH_BYTES - 1;

  /** The longest name that the usual file systems take. */
  public static final int MAX_PORTABLE_BYTES = 255;

  private Names() {}

  /** The parts of a path between its slashes, without empty ones. */
  public static List<byte[]> split(byte[] path) {
    List<byte[]> names = new ArrayList<>();
    int start = 0;
    for (int at = 0; at <= path.length; at++) {
      if (at == path.length || path[at] == '/') {
        if (at > start) {
          names.add(Arrays.copyOfRange(path, start, at));
        }
        start = at + 1;
      }
    }
    return names;
  }

  /** The names under which a snapshot keeps a path: those after its last {@code ..}, less dots. */
  public static List<byte[]> stored(byte[] path) {
    List<byte[]> names = new ArrayList<>();
    for (byte[] name : split(path)) {
      if (isDotDot(name)) {
        names.clear();
      } else if (!isDot(name)) {
        names.add(name);
      }
    }
    return names;
  }

  /** The names from the root to a path that begins in {@code directory}. No link is looked at. */
  public static List<byte[]> resolve(byte[] directory, byte[] path) {
    List<byte[]> names = isAbsolute(path) ? new ArrayList<>() : split(directory);
    for (byte[] name : split(path)) {
      if (!isDotDot(name) && !isDot(name)) {
        names.add(name);
      } else if (isDotDot(name) && !names.isEmpty()) {
        names.removeLast();
      }
    }
    return names;
  }

  /** The absolute path with these names. */
  public static byte[] join(List<byte[]> names) {
    ByteArrayOutputStream path = new ByteArrayOutputStream();
    for (byte[] name : names) {
      path.write('/');
      path.writeBytes(name);
    }
    return names.isEmpty() ? new byte[] {'/'} : path.toByteArray();
  }

  /** Whether the path begins with the name {@code .}, or has {@code ..} anywhere. */
  public static boolean hasDots(byte[] path) {
    List<byte[]> names = split(path);
    return !names.isEmpty()
        && (isDot(names.getFirst()) || names.stream().anyMatch(Names::isDotDot));
  }

  /** Whether it can only mean something directly inside a folder. */
  public static boolean isPlain(byte[] name) {
    for (byte b : name) {
      if (b == '/' || b == 0) {
        return false;
      }
    }
    return name.length > 0 && name.length <= MAX_BYTES && !isDot(name) && !isDotDot(name);
  }

  public static boolean isAbsolute(byte[] path) {
    return path.length > 0 && path[0] == '/';
  }

  /** Whether the path can only name a folder, because it ends in a slash or in dots. */
  public static boolean endsInFolder(byte[] path) {
    List<byte[]> names = split(path);
    return names.isEmpty()
        || path[path.length - 1] == '/'
        || isDot(names.getLast())
        || isDotDot(names.getLast());
  }

  public static boolean isDot(byte[] name) {
    return name.length == 1 && name[0] == '.';
  }

  public static boolean isDotDot(byte[] name) {
    return name.length == 2 && name[0] == '.' && name[1] == '.';
  }
}
