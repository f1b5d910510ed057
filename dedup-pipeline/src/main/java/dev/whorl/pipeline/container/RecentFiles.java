package dev.whorl.pipeline.container;

import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The containers that were read last, whole. On a remote storage that costs little more than one
 * region, and those who ask for a region ask for its neighbours next. Many threads may share it.
 */
final class RecentFiles {
  private static final int CAPACITY_BYTES = 24 << 20;

  /** Containers are seldom longer. */
  private static final int MAX_FILE_BYTES = 6 << 20;

  private final Storage storage;
  private final LinkedHashMap<ContainerId, ByteBuffer> files = new LinkedHashMap<>(16, 0.75f, true);
  private long heldBytes;

  RecentFiles(Storage storage) {
    this.storage = storage;
  }

  void read(Head head, long position, ByteBuffer into) {
    ByteBuffer file =
        storage.isRemote() && head.manifestStart() <= MAX_FILE_BYTES ? whole(head) : null;
    if (file != null && position + into.remaining() <= file.limit()) {
      into.put(file.slice((int) position, into.remaining()));
    } else {
      storage.read(head.id().file(), position, into);
    }
  }

  private ByteBuffer whole(Head head) {
    ByteBuffer file = get(head.id());
    if (file == null) {
      file = ByteBuffer.allocate((int) head.manifestStart());
      storage.readFront(head.id().file(), file);
      put(head.id(), file.flip());
    }
    return file;
  }

  private synchronized @Nullable ByteBuffer get(ContainerId id) {
    return files.get(id);
  }

  private synchronized void put(ContainerId id, ByteBuffer file) {
    if (files.put(id, file) == null) {
      heldBytes += file.capacity();
    }
    while (heldBytes > CAPACITY_BYTES) {
      heldBytes -= files.pollFirstEntry().getValue().capacity();
    }
  }

  synchronized void clear() {
    files.clear();
    heldBytes = 0;
  }
}
