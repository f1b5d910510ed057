package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.ContainerRead;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.container.RawRegion;
import dev.whorl.pipeline.container.RegionOpener;
import dev.whorl.pipeline.parallel.Workers;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Reads requests from several containers at once, and has workers open and verify them. */
final class Fetcher implements AutoCloseable {
  /** These threads only wait, for a device or a network, so the processors do not limit them. */
  private static final int READS_IN_FLIGHT = 8;

  /** The requests for one region. They arrive together. */
  private record Wanted(List<Request> requests, CompletableFuture<Boolean> arrival) {}

  private final Containers containers;
  private final ReadBuffers buffers;
  private final Workers readers = new Workers("whorl-fetch", READS_IN_FLIGHT);
  private final Prefetcher prefetcher;
  private final Workers openers;
  private final Queue<Fingerprints> idle = new ConcurrentLinkedQueue<>();

  Fetcher(Containers containers, Shares shares) {
    this.containers = containers;
    buffers = new ReadBuffers(shares.readBytes());
    prefetcher = new Prefetcher(containers, readers);
    openers = new Workers("whorl-open", shares.openers());
  }

  /** See {@link Prefetcher#expect}. */
  void expect(Stock container) {
    prefetcher.expect(container);
  }

  /** Starts one read of each container that a round needs. */
  void start(Round round) {
    prefetcher.advance();
    Map<ContainerId, Read> reads = new LinkedHashMap<>();
    for (Request request : round.requests) {
      reads.computeIfAbsent(request.run.place.container(), Read::new).add(request);
    }
    for (Read read : reads.values()) {
      Future<Optional<ByteBuffer>> front = prefetcher.frontOf(read.id, round);
      round.tasks.add(readers.submit(() -> read.run(front)));
    }
  }

  @Override
  public void close() {
    try (openers) {
      readers.close();
    }
  }

  private final class Read implements ContainerRead.Sink {
    private final ContainerId id;
    private final Map<Integer, Wanted> regions = new HashMap<>();
    private final List<Future<?>> opening = new ArrayList<>();
    private @Nullable Boolean isGone;

    Read(ContainerId id) {
      this.id = id;
    }

    void add(Request request) {
      Wanted wanted =
          regions.computeIfAbsent(
              request.run.place.region(),
              _ -> new Wanted(new ArrayList<>(), new CompletableFuture<>()));
      wanted.requests.add(request);
      request.arrival = wanted.arrival;
    }

    boolean run(@Nullable Future<Optional<ByteBuffer>> fetching) {
      try (ReadBuffers.Lease lease = buffers.lease()) {
        ByteBuffer front = fetching == null ? null : Workers.await(fetching).orElse(null);
        ContainerRead.run(containers, id, regions.keySet(), front, lease, this);
        return true;
      } catch (RuntimeException | Error e) {
        regions.values().forEach(wanted -> wanted.arrival.completeExceptionally(e));
        throw e;
      }
    }

    @Override
    public void sealed(Head head, int region, ByteBuffer bytes) {
      Wanted wanted = Objects.requireNonNull(regions.get(region));
      opening.add(openers.submit(() -> open(head, region, bytes, wanted)));
    }

    private boolean open(Head head, int region, ByteBuffer sealed, Wanted wanted) {
      Fingerprints fingerprints =
          Objects.requireNonNullElseGet(idle.poll(), containers.protection()::fingerprints);
      try (RegionOpener opener = containers.opener()) {
        RawRegion raw = opener.open(head, region, sealed);
        for (Request request : wanted.requests) {
          request.arrive(raw, fingerprints, containers);
        }
      } catch (StorageException e) {
        wanted.requests.forEach(request -> request.failure = e);
      }
      idle.add(fingerprints);
      return wanted.arrival.complete(true);
    }

    @Override
    public void failed(int region, StorageException cause) {
      if (isGone == null) {
        isGone = containers.isGone(id);
      }
      Wanted wanted = Objects.requireNonNull(regions.get(region));
      for (Request request : wanted.requests) {
        request.failure = cause;
        request.moved = isGone;
      }
      wanted.arrival.complete(true);
    }

    @Override
    public void release() {
      // The last first, so that this thread wakes once.
      opening.reversed().forEach(Workers::await);
      opening.clear();
    }
  }
}
