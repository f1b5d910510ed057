package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.container.RegionOpener;
import dev.whorl.pipeline.parallel.Workers;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;

/** The threads that open regions, verify the chunks that are wanted and put them in place. */
final class Unpacker implements AutoCloseable {
  private record Tools(RegionOpener opener, Fingerprints fingerprints) {}

  private final Containers containers;
  private final Workers workers;
  private final Queue<Tools> idle = new ConcurrentLinkedQueue<>();

  Unpacker(Containers containers, int threads) {
    this.containers = containers;
    workers = new Workers("whorl-read", threads);
  }

  Future<?> submit(
      Head head, int number, ByteBuffer sealed, List<Wanted> chunks, PagePool.Span area) {
    return workers.submit(
        () -> {
          Tools tools = take();
          try {
            ByteBuffer raw = tools.opener.open(head, number, sealed);
            for (Wanted chunk : chunks) {
              place(chunk, raw, tools.fingerprints, area);
            }
          } catch (StorageException e) {
            chunks.forEach(chunk -> chunk.failure = e);
          } finally {
            idle.add(tools);
          }
          return number;
        });
  }

  private Tools take() {
    Tools tools = idle.poll();
    return tools != null
        ? tools
        : new Tools(new RegionOpener(containers), containers.protection().fingerprints());
  }

  private void place(Wanted chunk, ByteBuffer raw, Fingerprints fingerprints, PagePool.Span area) {
    int offset = chunk.place.offset();
    if (chunk.length <= raw.limit() - offset
        && fingerprints.matches(
            raw.array(), raw.arrayOffset() + offset, chunk.length, chunk.fingerprint, 0)) {
      chunk.arrive(raw.slice(offset, chunk.length), area);
    } else {
      chunk.failure = containers.mismatch(chunk.place.container(), chunk.fingerprint);
    }
  }

  @Override
  public void close() {
    workers.close();
    for (Tools tools = idle.poll(); tools != null; tools = idle.poll()) {
      tools.opener.close();
    }
  }
}
