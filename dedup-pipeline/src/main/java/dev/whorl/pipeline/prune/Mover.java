package dev.whorl.pipeline.prune;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.ContainerSize;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.container.RawRegion;
import dev.whorl.pipeline.container.Regions;
import dev.whorl.pipeline.container.Summaries;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.read.Chunk;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.store.ContentStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Copies chunks into new containers, verifying each. It leaves the index alone, which finds the new
 * containers by their manifests. The caller holds a lease.
 */
public final class Mover implements AutoCloseable {
  private final Containers containers;
  private final Summaries.Writer summaries;
  private final Workers workers;
  private final Packer packer;
  private final Fingerprints fingerprints;
  private final List<ContainerId> begun = new ArrayList<>();

  /** The size of the new containers follows from how many the repository has. */
  public Mover(ContentStore store, long containerCount) {
    containers = store.containers();
    summaries = containers.summaries().writer();
    workers = new Workers("whorl-move", store.threads());
    fingerprints = containers.protection().fingerprints();
    packer =
        new Packer(
            summaries::put,
            store.storage().isRemote(),
            containers.protection(),
            workers,
            id -> {
              begun.add(id);
              return 0;
            });
    packer.setContainerBytes(ContainerSize.affordable(containerCount));
  }

  /**
   * Copies chunks of one container, which come in the order in which they lie. Damage that keeps
   * some from being copied goes to {@code losses}.
   */
  public void copy(Head head, List<Chunk> chunks, Consumer<DamagedException> losses) {
    Map<Integer, List<Chunk>> byRegion =
        chunks.stream()
            .collect(
                Collectors.groupingBy(
                    chunk -> chunk.place().region(), TreeMap::new, Collectors.toList()));
    Regions.read(
        containers,
        head.id(),
        byRegion.keySet(),
        (region, raw) -> {
          Reporter.checkInterrupt();
          Objects.requireNonNull(byRegion.get(region))
              .forEach(chunk -> copy(head, chunk, raw, losses));
          packer.advance();
        },
        (_, failure) -> {
          if (!(failure instanceof DamagedException damage)) {
            throw failure;
          }
          losses.accept(damage);
        });
  }

  private void copy(Head head, Chunk chunk, RawRegion raw, Consumer<DamagedException> losses) {
    try {
      chunk.verify(raw.bytes(), raw.length(), fingerprints, containers);
    } catch (DamagedException e) {
      losses.accept(e);
      return;
    }
    packer.add(
        head.kind(), chunk.fingerprint(), 0, raw.bytes(), chunk.place().offset(), chunk.length());
  }

  /** Makes the copies durable, and returns their length. */
  public long finish() {
    packer.flush();
    summaries.flush();
    return packer.storedBytes();
  }

  /** The containers that it has stored, or has begun to. */
  List<ContainerId> begun() {
    return begun;
  }

  /** What has been stored stays, because another writer may rely on it already. */
  @Override
  public void close() {
    try (workers) {
      packer.close();
    }
  }
}
