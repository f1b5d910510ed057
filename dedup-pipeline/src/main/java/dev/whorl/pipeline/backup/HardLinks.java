package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.fs.Status;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The files that were read and have more links to come. Forgetting one only costs reading it again.
 * It must be given only files whose inode numbers are unique.
 */
final class HardLinks {
  /** Enough for about 65,000 files. */
  private static final int MAX_BYTES = 32 << 20;

  private record Inode(long device, long number) {}

  private static final class Known {
    final ReadFile file;
    int linksSeen = 1;

    Known(ReadFile file) {
      this.file = file;
    }
  }

  private final Map<Inode, Known> known = new HashMap<>();
  private long heldBytes;

  /**
   * The same file under another name, if nothing has touched it since. An inode number alone proves
   * too little, because it is used again.
   */
  @Nullable ReadFile find(Status status) {
    if (status.links() <= 1) {
      return null;
    }
    Inode inode = new Inode(status.device(), status.inode());
    Known earlier = known.get(inode);
    if (earlier == null) {
      return null;
    }
    boolean same = earlier.file.status().equals(status);
    if (!same || ++earlier.linksSeen >= status.links()) {
      known.remove(inode);
      heldBytes -= EntryQueue.weigh(earlier.file.attributes());
    }
    return same ? earlier.file : null;
  }

  /**
   * Keeps the first that fit. Two linked copies of a large tree come in the same order, so dropping
   * the oldest would keep none for long enough.
   */
  void remember(ReadFile file) {
    Status status = file.status();
    int bytes = EntryQueue.weigh(file.attributes());
    if (status.links() > 1
        && status.size() > 0
        && heldBytes + bytes <= MAX_BYTES
        && known.putIfAbsent(new Inode(status.device(), status.inode()), new Known(file)) == null) {
      heldBytes += bytes;
    }
  }
}
