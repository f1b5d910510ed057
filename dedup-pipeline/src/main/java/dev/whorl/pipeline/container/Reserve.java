package dev.whorl.pipeline.container;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Space that is held back in {@code reserve/}, so that a prune can copy its first container on a
 * disk that something else has filled. It is an eighth of the containers' size, and at most what
 * one container takes. A remote storage has none.
 */
public final class Reserve {
  public static final String FOLDER = "reserve";
  private static final Frame FRAME = new Frame("RSRV", 1, "reserved space");
  private static final int PIECE_BYTES = 512 << 10;
  private static final int MAX_PIECES = 10;
  private static final int SHARE = 8;

  private final Storage storage;
  private final Containers containers;

  Reserve(Storage storage, Containers containers) {
    this.storage = storage;
    this.containers = containers;
  }

  /** Brings it to its size, as far as there is room. */
  public void keep() {
    try {
      if (!storage.isRemote()) {
        resize(wantedPieces());
      }
    } catch (StorageException _) {
      // Nothing depends on it, and the next writer tries again.
    }
  }

  /** As {@link #keep}, after the containers have only grown. Once it is full, it lists none. */
  public void grow() {
    try {
      if (!storage.isRemote()) {
        boolean wasFull = storage.size(FOLDER + "/" + (MAX_PIECES - 1)) == PIECE_BYTES;
        resize(wasFull ? MAX_PIECES : wantedPieces());
      }
    } catch (StorageException _) {
      // As above.
    }
  }

  /** Gives the space up. */
  public void release() {
    resize(0);
  }

  private int wantedPieces() {
    long bytes = 0;
    for (Iterator<ContainerId> ids = containers.list().iterator();
        ids.hasNext() && bytes / SHARE / PIECE_BYTES < MAX_PIECES; ) {
      bytes += containers.size(ids.next());
    }
    return (int) Math.min(MAX_PIECES, bytes / SHARE / PIECE_BYTES);
  }

  private void resize(int pieces) {
    for (int piece = 0; piece < MAX_PIECES; piece++) {
      String name = FOLDER + "/" + piece;
      if (piece >= pieces) {
        storage.delete(name);
      } else if (storage.size(name) != PIECE_BYTES) {
        // Zeros would take no space on a file system that compresses.
        byte[] noise = new byte[PIECE_BYTES - Frame.HEADER_BYTES - Frame.TRAILER_BYTES];
        ThreadLocalRandom.current().nextBytes(noise);
        storage.put(name, ByteBuffer.wrap(FRAME.seal(noise)));
      }
    }
  }
}
