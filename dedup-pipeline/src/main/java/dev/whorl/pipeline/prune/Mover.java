package dev.whorl.pipeline.prune;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.content.Chunk;
import dev.whorl.pipeline.content.ContentStore;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.storage.Storage;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Copies chunks into new containers, verifying each, and only then deletes the old ones. It leaves
 * the index alone, which finds the new containers by their manifests. The caller holds the write
 * lock.
 */
public final class Mover implements AutoCloseable {
  private final Containers containers;
  private final Storage storage;
  private final Workers workers;
  private final Packer packer;
  private final Fingerprints fingerprints;
  private final List<ContainerId> begun = new ArrayList<>();
  private byte[] raw = new byte[0];
  private boolean committed;

  public Mover(ContentStore store) {
    containers = store.containers();
    storage = store.storage();
    workers = new Workers("whorl-move", store.threads());
    fingerprints = containers.protection().fingerprints();
    packer =
        new Packer(
            storage::put,
            containers.protection(),
            workers,
            id -> {
              begun.add(id);
              return 0;
            });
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
    byRegion.forEach(
        (region, inRegion) -> {
          Reporter.checkInterrupt();
          try {
            raw = containers.region(head, region, raw);
          } catch (DamagedException e) {
            losses.accept(e);
            return;
          }
          inRegion.forEach(chunk -> copy(head, chunk, losses));
          packer.advance();
        });
  }

  private void copy(Head head, Chunk chunk, Consumer<DamagedException> losses) {
    try {
      chunk.verify(
          raw, head.regions().get(chunk.place().region()).rawBytes(), fingerprints, containers);
    } catch (DamagedException e) {
      losses.accept(e);
      return;
    }
    packer.add(head.kind(), chunk.fingerprint(), 0, raw, chunk.place().offset(), chunk.length());
  }

  /**
   * Makes the copies durable, deletes these containers, and returns the bytes that were written.
   */
  public long replace(Collection<ContainerId> old) {
    packer.flush();
    committed = true;
    old.forEach(containers::delete);
    return packer.storedBytes();
  }

  /**
   * Takes back the copies unless they have replaced anything. On a full disk they hold the space
   * that is needed to go on.
   */
  @Override
  public void close() {
    try (workers) {
      packer.close();
    }
    if (!committed) {
      begun.forEach(containers::delete);
    }
  }
}
