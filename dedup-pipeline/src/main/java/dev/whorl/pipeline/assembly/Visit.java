package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.storage.UnreachableException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Reads the regions that a round wants of one container, front to back, in few reads. */
final class Visit {
  /** About what a disk transfers in the time of a seek. A gap up to this is read through. */
  private static final int MAX_GAP_BYTES = 1 << 20;

  private final ContainerId id;
  private final Containers containers;
  private final Heads heads;
  private final ReadBuffers buffers;
  private final Unpacker unpacker;
  private final PagePool.Span area;

  /** The regions that are still to be read. */
  private final NavigableMap<Integer, List<Wanted>> regions = new TreeMap<>();

  Visit(
      ContainerId id,
      Containers containers,
      Heads heads,
      ReadBuffers buffers,
      Unpacker unpacker,
      PagePool.Span area) {
    this.id = id;
    this.containers = containers;
    this.heads = heads;
    this.buffers = buffers;
    this.unpacker = unpacker;
    this.area = area;
  }

  void add(Wanted chunk) {
    regions.computeIfAbsent(chunk.place.region(), _ -> new ArrayList<>()).add(chunk);
  }

  ContainerId run() {
    try (ReadBuffers.Lease lease = buffers.lease()) {
      Head head = head(lease);
      while (!regions.isEmpty()) {
        readNext(head, lease);
      }
    } catch (StorageException e) {
      while (!regions.isEmpty()) {
        failNext(e);
      }
    }
    return id;
  }

  private Head head(ReadBuffers.Lease lease) {
    Head head = heads.get(id);
    if (head == null) {
      ByteBuffer front = 2 * regions.size() > regions.lastKey() ? readFront(lease) : null;
      head = front == null ? containers.head(id) : containers.head(id, front);
      heads.put(head);
      if (front != null) {
        unpack(head, 0, front);
      }
    }
    return head;
  }

  /** Saves a seek: reads the head together with the regions, as far as they are likely to reach. */
  private @Nullable ByteBuffer readFront(ReadBuffers.Lease lease) {
    long likelyBytes = Head.MAX_BYTES + (regions.lastKey() + 2L) * heads.usualRegionBytes();
    try {
      return containers.readFront(id, lease.buffer((int) Math.min(likelyBytes, buffers.most())));
    } catch (StorageException _) {
      // Smaller reads will show which part is at fault.
      return null;
    }
  }

  private void readNext(Head head, ReadBuffers.Lease lease) {
    int first = regions.firstKey();
    Head.Region region = containers.regionOf(head, first);
    long start = head.start(region);
    long end = head.end(region);
    int joined = 1;
    for (int number : regions.subMap(first, false, head.regions().size(), false).keySet()) {
      Head.Region next = head.regions().get(number);
      if (head.start(next) - end > MAX_GAP_BYTES || head.end(next) - start > buffers.most()) {
        break;
      }
      end = head.end(next);
      joined++;
    }
    if (joined > 1) {
      try {
        read(head, start, end, lease);
        return;
      } catch (StorageException _) {
        // A bad sector, or a file cut short, must spoil only the regions that it touches.
      }
    }
    for (int i = 0; i < joined; i++) {
      Head.Region alone = head.regions().get(regions.firstKey());
      try {
        read(head, head.start(alone), head.end(alone), lease);
      } catch (StorageException e) {
        failNext(e);
      }
    }
  }

  private void read(Head head, long start, long end, ReadBuffers.Lease lease) {
    ByteBuffer bytes = lease.buffer((int) (end - start));
    containers.read(id, start, bytes);
    unpack(head, start, bytes);
  }

  /** Has the next regions unpacked, as many as lie in bytes that were read from {@code start}. */
  private void unpack(Head head, long start, ByteBuffer bytes) {
    List<Future<?>> tasks = new ArrayList<>();
    while (!regions.isEmpty() && regions.firstKey() < head.regions().size()) {
      int number = regions.firstKey();
      Head.Region region = head.regions().get(number);
      if (head.end(region) - start > bytes.limit()) {
        break;
      }
      ByteBuffer sealed =
          bytes.slice(
              (int) (head.start(region) - start), (int) (head.end(region) - head.start(region)));
      tasks.add(unpacker.submit(head, number, sealed, regions.pollFirstEntry().getValue(), area));
    }
    tasks.forEach(Workers::await);
  }

  private void failNext(StorageException failure) {
    if (failure instanceof UnreachableException) {
      throw failure;
    }
    regions.pollFirstEntry().getValue().forEach(chunk -> chunk.failure = failure);
  }
}
