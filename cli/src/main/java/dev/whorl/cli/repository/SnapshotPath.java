package dev.whorl.cli.repository;

import dev.whorl.pipeline.RawPath;
import java.util.Arrays;

/** A path in a snapshot as the user typed it. It means what it would have been stored as. */
final class SnapshotPath {
  private final String typed;

  /** Each name with a slash after it. */
  private final byte[] prefix;

  SnapshotPath(String typed) {
    this.typed = typed;
    StringBuilder stored = new StringBuilder();
    for (String name : typed.split("/", -1)) {
      if (name.equals("..")) {
        stored.setLength(0);
      } else if (!name.isEmpty() && !name.equals(".")) {
        stored.append(name).append('/');
      }
    }
    prefix = RawPath.of(stored.toString()).bytes();
  }

  boolean isRoot() {
    return prefix.length == 0;
  }

  /** How far under this path an entry's lies: 0 if it is the same, and -1 if it lies elsewhere. */
  int depthOf(byte[] path) {
    int shared = Math.min(prefix.length, path.length);
    if (path.length < prefix.length - 1 || !Arrays.equals(prefix, 0, shared, path, 0, shared)) {
      return -1;
    }
    int depth = path.length < prefix.length ? 0 : 1;
    for (int at = shared; at < path.length; at++) {
      depth += path[at] == '/' ? 1 : 0;
    }
    return depth;
  }

  @Override
  public String toString() {
    return RawPath.of(typed).toString();
  }
}
