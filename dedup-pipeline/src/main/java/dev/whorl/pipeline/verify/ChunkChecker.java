package dev.whorl.pipeline.verify;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.read.Chunk;
import dev.whorl.pipeline.read.ChunkCursor;
import dev.whorl.pipeline.read.ChunkSource;
import dev.whorl.pipeline.read.ContentInputStream;
import dev.whorl.pipeline.storage.Damage;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.LongConsumer;

/** Checks containers in parallel, and remembers which regions were found damaged. */
public final class ChunkChecker implements ContentChecker {
  private final Catalog catalog;
  private final Containers containers;
  private final ChunkSource source;
  private final int threads;
  private final Map<ContainerId, ContainerCheck> damaged = new LinkedHashMap<>();

  public ChunkChecker(Catalog catalog, Containers containers, ChunkSource source, int threads) {
    this.catalog = catalog;
    this.containers = containers;
    this.source = source;
    this.threads = threads;
  }

  @Override
  public Verdict checkContainers(double share, LongConsumer progress) {
    containers.forgetRecent();
    catalog.check();
    damaged.clear();
    List<ContainerId> all = containers.list();
    Set<ContainerId> marked = containers.damage().containers();
    Set<ContainerId> toRead = sample(all, share);
    all.stream().filter(marked::contains).forEach(toRead::add);
    try (Workers workers = new Workers("whorl-check", threads)) {
      Deque<Future<ContainerCheck>> inFlight = new ArrayDeque<>();
      Iterator<ContainerId> ids = all.iterator();
      while (ids.hasNext() || !inFlight.isEmpty()) {
        while (ids.hasNext() && inFlight.size() < workers.window()) {
          ContainerId id = ids.next();
          inFlight.add(
              workers.submit(new ContainerCheck(containers, id, toRead.contains(id))::run));
        }
        ContainerCheck check = Workers.await(inFlight.remove());
        // A prune may have removed it meanwhile. If a snapshot still needs it, that shows later.
        if (check.first != null && !containers.isGone(check.id)) {
          damaged.put(check.id, check);
        }
        progress.accept(check.storedBytes);
      }
    }
    boolean recorded = record(marked);
    Map<ContainerId, StorageException> failures = new LinkedHashMap<>();
    damaged.forEach((id, check) -> failures.put(id, Objects.requireNonNull(check.first)));
    return new Verdict(all.size(), toRead.size(), failures, recorded);
  }

  private static Set<ContainerId> sample(List<ContainerId> all, double share) {
    List<ContainerId> shuffled = new ArrayList<>(all);
    Collections.shuffle(shuffled);
    return new HashSet<>(shuffled.subList(0, (int) Math.ceil(all.size() * share)));
  }

  private boolean record(Set<ContainerId> markedBefore) {
    boolean recorded = true;
    for (ContainerCheck check : damaged.values()) {
      Set<Integer> regions = new HashSet<>(check.unreliableRegions());
      if (check.isIncomplete) {
        // What could not be read has not been shown sound either.
        regions.addAll(containers.damage().regionsOf(check.id));
      }
      recorded &= containers.damage().set(check.id, regions);
    }
    for (ContainerId id : markedBefore) {
      if (!damaged.containsKey(id)) {
        containers.damage().set(id, Set.of());
      }
    }
    catalog.refresh();
    return recorded;
  }

  @Override
  public InputStream read(Content content) {
    return ContentInputStream.of(content, source);
  }

  @Override
  public void checkContent(Content content) {
    content.parts().forEach(this::checkChunks);
  }

  private void checkChunks(Content content) {
    ChunkCursor cursor = ChunkCursor.of(content, source);
    for (Chunk chunk = cursor.next(); chunk != null; chunk = cursor.next()) {
      ContainerCheck check = damaged.get(chunk.place().container());
      StorageException failure = check == null ? null : check.lossOf(chunk.place().region());
      if (failure != null) {
        throw failure instanceof DamagedException || !Damage.isShownBy(failure)
            ? failure
            : new DamagedException(
                containers.describe(chunk.place().container()),
                String.valueOf(failure.getMessage()));
      }
    }
  }
}
