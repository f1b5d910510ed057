package dev.whorl.pipeline.assembly;

import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.parallel.Workers;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Future;

/** Reads a round's chunks, from several containers at once. */
final class Fetcher implements AutoCloseable {
  /** These threads only wait, for a device or a network, so the processors do not limit them. */
  private static final int READS_IN_FLIGHT = 8;

  private final Containers containers;
  private final Heads heads;
  private final ReadBuffers buffers;
  private final Unpacker unpacker;
  private final Workers readers = new Workers("whorl-fetch", READS_IN_FLIGHT);
  private final Deque<Future<?>> visits = new ArrayDeque<>();

  Fetcher(Containers containers, Shares shares) {
    this.containers = containers;
    heads = new Heads(shares.headBytes());
    buffers = new ReadBuffers(shares.readBytes());
    unpacker = new Unpacker(containers, shares.openers());
  }

  /** Starts one visit to each container. Every chunk will arrive, or be given a failure. */
  void start(List<Wanted> chunks, PagePool.Span area) {
    Map<ContainerId, Visit> byContainer = new LinkedHashMap<>();
    for (Wanted chunk : chunks) {
      byContainer
          .computeIfAbsent(
              chunk.place.container(),
              id -> new Visit(id, containers, heads, buffers, unpacker, area))
          .add(chunk);
    }
    for (Visit visit : byContainer.values()) {
      visits.add(readers.submit(visit::run));
    }
  }

  void await() {
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException("interrupted");
    }
    while (!visits.isEmpty()) {
      Workers.await(visits.remove());
    }
  }

  @Override
  public void close() {
    try (unpacker) {
      readers.close();
    }
  }
}
