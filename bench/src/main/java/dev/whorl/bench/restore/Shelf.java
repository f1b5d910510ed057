package dev.whorl.bench.restore;

import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.container.RawRegion;
import dev.whorl.pipeline.container.RegionOpener;
import dev.whorl.pipeline.read.Chunk;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Whole containers, each fetched in one read, as the paper's methods take them. */
final class Shelf implements AutoCloseable {
  /** A container in memory. A region is opened when it is first used. */
  final class Loaded {
    private final ByteBuffer file;
    private final Head head;
    private final Set<Integer> opened = new HashSet<>();

    private Loaded(ContainerId id) {
      file = spare.isEmpty() ? ByteBuffer.allocate(largestBytes) : spare.pop();
      containers.read(id, 0, file.clear().limit((int) size(id)));
      head = containers.head(id, file);
    }

    ByteBuffer chunk(Chunk chunk) {
      int number = chunk.place().region();
      Head.Region region = head.regions().get(number);
      int start = (int) head.start(region);
      if (opened.add(number)) {
        // The file is random, so nothing is compressed and a region fits where it lay.
        RawRegion raw =
            opener.open(head, number, file.slice(start, (int) head.end(region) - start));
        file.put(start, raw.bytes(), 0, raw.length());
      }
      return file.slice(start + chunk.place().offset(), chunk.length());
    }

    void drop() {
      spare.push(file);
    }
  }

  private final Containers containers;
  private final Map<ContainerId, Long> sizes;
  private final int largestBytes;
  private final RegionOpener opener;
  private final Deque<ByteBuffer> spare = new ArrayDeque<>();

  Shelf(Containers containers, Map<ContainerId, Long> sizes) {
    this.containers = containers;
    this.sizes = sizes;
    largestBytes = Math.toIntExact(Collections.max(sizes.values()));
    opener = containers.opener();
  }

  long size(ContainerId id) {
    return Objects.requireNonNull(sizes.get(id));
  }

  int largestBytes() {
    return largestBytes;
  }

  Loaded load(ContainerId id) {
    return new Loaded(id);
  }

  @Override
  public void close() {
    opener.close();
  }
}
