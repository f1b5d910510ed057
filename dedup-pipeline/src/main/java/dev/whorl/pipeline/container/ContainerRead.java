package dev.whorl.pipeline.container;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.storage.UnreachableException;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Reads some regions of one container, front to back, in few reads. A failure spoils only the
 * regions that it touches, unless the storage is unreachable.
 */
public final class ContainerRead {
  /** Lends the memory for one read at a time. */
  public interface Buffers {
    /** A buffer of this length, in place of the one before. */
    ByteBuffer take(int bytes);

    /** The length of the longest read, which is enough for any region. */
    int mostBytes();
  }

  /** Hears of each region once, in order. */
  public interface Sink {
    /** Takes a region as it is stored. The bytes stay valid until {@link #release} returns. */
    void sealed(Head head, int region, ByteBuffer bytes);

    void failed(int region, StorageException cause);

    /** Returns once the bytes given so far are no longer needed. */
    default void release() {}
  }

  /** About what a disk transfers in the time of a seek. A gap up to this is read through. */
  private static final int MAX_GAP_BYTES = 1 << 20;

  private final Containers containers;
  private final ContainerId id;
  private final Buffers buffers;
  private final Sink sink;

  /** The regions that are still to be read. */
  private final NavigableSet<Integer> regions;

  private ContainerRead(
      Containers containers,
      ContainerId id,
      Collection<Integer> regions,
      Buffers buffers,
      Sink sink) {
    this.containers = containers;
    this.id = id;
    this.regions = new TreeSet<>(regions);
    this.buffers = buffers;
    this.sink = sink;
  }

  /** Reads the regions, except for those in a {@code front} of the file that is at hand. */
  public static void run(
      Containers containers,
      ContainerId id,
      Collection<Integer> regions,
      @Nullable ByteBuffer front,
      Buffers buffers,
      Sink sink) {
    if (!regions.isEmpty()) {
      new ContainerRead(containers, id, regions, buffers, sink).run(front);
    }
  }

  private void run(@Nullable ByteBuffer atHand) {
    ByteBuffer front = atHand;
    Head head = containers.heads().get(id);
    if (head == null) {
      if (front == null && 2 * regions.size() > regions.last()) {
        front = readFront();
      }
      try {
        head = front == null ? containers.head(id) : containers.head(id, front);
      } catch (StorageException e) {
        while (!regions.isEmpty()) {
          failNext(e);
        }
        return;
      }
      containers.heads().put(head);
    }
    if (front != null) {
      handOver(head, 0, front);
    }
    while (!regions.isEmpty()) {
      if (regions.first() < head.regions().size()) {
        readNext(head);
      } else {
        failNext(containers.lacks(head, regions.first()));
      }
    }
  }

  /** Saves a seek: reads the head together with the regions, as far as they are likely to reach. */
  private @Nullable ByteBuffer readFront() {
    long likelyBytes =
        Head.MAX_BYTES + (regions.last() + 2L) * containers.heads().usualRegionBytes();
    try {
      return containers.readFront(
          id, buffers.take((int) Math.min(likelyBytes, buffers.mostBytes())));
    } catch (StorageException _) {
      // Smaller reads will show which part is at fault.
      return null;
    }
  }

  private void readNext(Head head) {
    int first = regions.first();
    Head.Region region = head.regions().get(first);
    long start = head.start(region);
    long end = head.end(region);
    int joined = 1;
    for (int number : regions.subSet(first, false, head.regions().size(), false)) {
      Head.Region next = head.regions().get(number);
      if (head.start(next) - end > MAX_GAP_BYTES || head.end(next) - start > buffers.mostBytes()) {
        break;
      }
      end = head.end(next);
      joined++;
    }
    ByteBuffer bytes = joined > 1 ? readJoined(start, end) : null;
    if (bytes != null) {
      handOver(head, start, bytes);
      return;
    }
    for (int i = 0; i < joined; i++) {
      Head.Region alone = head.regions().get(regions.first());
      try {
        bytes = read(head.start(alone), head.end(alone));
      } catch (StorageException e) {
        failNext(e);
        continue;
      }
      handOver(head, head.start(alone), bytes);
    }
  }

  private @Nullable ByteBuffer readJoined(long start, long end) {
    try {
      return read(start, end);
    } catch (StorageException _) {
      // A bad sector, or a file cut short, must spoil only the regions that it touches.
      return null;
    }
  }

  private ByteBuffer read(long start, long end) {
    ByteBuffer bytes = buffers.take((int) (end - start));
    containers.read(id, start, bytes);
    return bytes;
  }

  /** Gives the sink the next regions, as many as lie in bytes that were read from {@code start}. */
  private void handOver(Head head, long start, ByteBuffer bytes) {
    while (!regions.isEmpty() && regions.first() < head.regions().size()) {
      Head.Region region = head.regions().get(regions.first());
      if (head.end(region) - start > bytes.limit()) {
        break;
      }
      sink.sealed(
          head,
          regions.removeFirst(),
          bytes.slice(
              (int) (head.start(region) - start), (int) (head.end(region) - head.start(region))));
    }
    sink.release();
  }

  private void failNext(StorageException failure) {
    UnreachableException.unlessFatal(failure);
    sink.failed(regions.removeFirst(), failure);
  }
}
