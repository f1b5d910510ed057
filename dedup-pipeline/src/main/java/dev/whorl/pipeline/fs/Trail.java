package dev.whorl.pipeline.fs;

import dev.whorl.pipeline.RawPath;
import java.io.ByteArrayOutputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A path as a name and a link to its parent. A walk spells it out only when it has to be shown. */
public final class Trail {
  /** The empty path, which is shown as a dot. */
  public static final Trail EMPTY = new Trail(null, new byte[0]);

  private final @Nullable Trail parent;
  private final byte[] name;

  private Trail(@Nullable Trail parent, byte[] name) {
    this.parent = parent;
    this.name = name;
  }

  public static Trail of(RawPath path) {
    return new Trail(null, path.bytes());
  }

  public Trail child(byte[] name) {
    return new Trail(this, name);
  }

  /** The path of these names. */
  public static Trail of(List<byte[]> names) {
    Trail trail = EMPTY;
    for (byte[] name : names) {
      trail = trail.child(name);
    }
    return trail;
  }

  public RawPath path() {
    Deque<byte[]> parts = new ArrayDeque<>();
    for (Trail at = this; at != null; at = at.parent) {
      parts.push(at.name);
    }
    ByteArrayOutputStream path = new ByteArrayOutputStream();
    boolean needsSlash = false;
    for (byte[] part : parts) {
      if (needsSlash) {
        path.write('/');
      }
      path.writeBytes(part);
      needsSlash = part.length > 0 && part[part.length - 1] != '/';
    }
    return path.size() == 0 ? RawPath.of(".") : RawPath.of(path.toByteArray());
  }

  @Override
  public String toString() {
    return path().toString();
  }
}
