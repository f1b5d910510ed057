package dev.whorl.pipeline.container;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.List;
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
  private static final int SLACK_PIECES = 2;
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

  /**
   * As {@link #keep}, after the containers have only grown to about so many. Once it is full, it
   * lists none.
   */
  public void grow(long containerCount) {
    try {
      if (!storage.isRemote()) {
        int most = mostPieces(containerCount);
        boolean wasFull = storage.size(FOLDER + "/" + (most - 1)) == PIECE_BYTES;
        resize(wasFull ? most : wantedPieces());
      }
    } catch (StorageException _) {
      // As above.
    }
  }

  /** Gives the space up. */
  public void release() {
    resize(0);
  }

  private static int mostPieces(long containerCount) {
    return ContainerSize.of(containerCount) / PIECE_BYTES + SLACK_PIECES;
  }

  private int wantedPieces() {
    List<ContainerId> all = containers.list();
    int most = mostPieces(all.size());
    long bytes = 0;
    for (Iterator<ContainerId> ids = all.iterator();
        ids.hasNext() && bytes / SHARE / PIECE_BYTES < most; ) {
      bytes += containers.size(ids.next());
    }
    return (int) Math.min(most, bytes / SHARE / PIECE_BYTES);
  }

  private void resize(int pieces) {
    for (String name : storage.list(FOLDER)) {
      if (name.matches("[0-9]{1,3}") && Integer.parseInt(name) >= pieces) {
        storage.delete(FOLDER + "/" + name);
      }
    }
    for (int piece = 0; piece < pieces; piece++) {
      String name = FOLDER + "/" + piece;
      if (storage.size(name) != PIECE_BYTES) {
        // Zeros would take no space on a file system that compresses.
        byte[] noise = new byte[PIECE_BYTES - Frame.HEADER_BYTES - Frame.TRAILER_BYTES];
        ThreadLocalRandom.current().nextBytes(noise);
        storage.put(name, ByteBuffer.wrap(FRAME.seal(noise)));
      }
    }
  }
}
