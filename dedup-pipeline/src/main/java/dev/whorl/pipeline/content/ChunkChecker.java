package dev.whorl.pipeline.content;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.container.Manifest;
import dev.whorl.pipeline.parallel.Workers;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Checks containers in parallel, and remembers which regions were found damaged. */
final class ChunkChecker implements ContentChecker {
  /** What is wrong with one container. */
  private static final class Findings {
    final ContainerId id;
    final Map<Integer, StorageException> regions = new HashMap<>();
    long storedBytes;

    /** The first failure of any kind. */
    @Nullable StorageException first;

    boolean headIsLost;

    Findings(ContainerId id) {
      this.id = id;
    }

    void note(StorageException failure) {
      if (first == null) {
        first = failure;
      }
    }
  }

  private final Catalog catalog;
  private final Containers containers;
  private final ChunkSource source;
  private final int threads;
  private final Map<ContainerId, Findings> damaged = new LinkedHashMap<>();

  ChunkChecker(Catalog catalog, Containers containers, ChunkSource source, int threads) {
    this.catalog = catalog;
    this.containers = containers;
    this.source = source;
    this.threads = threads;
  }

  @Override
  public List<StorageException> checkContainers(boolean readData, LongConsumer progress) {
    catalog.check();
    damaged.clear();
    try (Workers workers = new Workers("whorl-check", threads)) {
      Deque<Future<Findings>> inFlight = new ArrayDeque<>();
      Iterator<ContainerId> ids = containers.list().iterator();
      while (ids.hasNext() || !inFlight.isEmpty()) {
        while (ids.hasNext() && inFlight.size() < workers.window()) {
          ContainerId id = ids.next();
          inFlight.add(workers.submit(() -> check(id, readData)));
        }
        Findings findings = Workers.await(inFlight.remove());
        if (findings.first != null) {
          damaged.put(findings.id, findings);
        }
        progress.accept(findings.storedBytes);
      }
    }
    return damaged.values().stream()
        .map(findings -> Objects.requireNonNull(findings.first))
        .toList();
  }

  private Findings check(ContainerId id, boolean readData) {
    Findings findings = new Findings(id);
    Head head;
    try {
      findings.storedBytes = containers.size(id);
      head = containers.head(id);
    } catch (StorageException e) {
      findings.note(e);
      findings.headIsLost = true;
      return findings;
    }
    checkLength(head, findings);
    Manifest manifest = null;
    try {
      manifest = containers.manifest(head);
    } catch (StorageException e) {
      findings.note(e);
    }
    if (readData) {
      checkRegions(head, manifest, findings);
    }
    return findings;
  }

  private void checkLength(Head head, Findings findings) {
    if (findings.storedBytes != head.fileBytes()) {
      DamagedException failure =
          new DamagedException(
              containers.describe(head.id()),
              "it has " + findings.storedBytes + " bytes, and should have " + head.fileBytes());
      findings.note(failure);
      for (int i = 0; i < head.regions().size(); i++) {
        if (head.end(head.regions().get(i)) > findings.storedBytes) {
          findings.regions.put(i, failure);
        }
      }
    }
  }

  private void checkRegions(Head head, @Nullable Manifest manifest, Findings findings) {
    Fingerprints fingerprints = new Fingerprints();
    byte[] spare = new byte[0];
    for (int i = 0; i < head.regions().size(); i++) {
      int region = i;
      try {
        byte[] raw = containers.region(head, region, spare);
        spare = raw;
        if (manifest != null) {
          manifest.forEach(
              region,
              (fingerprint, offset, length) ->
                  new Chunk(fingerprint, length, new Place(head.id(), region, offset))
                      .verify(raw, raw.length, fingerprints, containers));
        }
      } catch (StorageException e) {
        findings.note(e);
        findings.regions.putIfAbsent(region, e);
      }
    }
  }

  @Override
  public void checkContent(Content content) {
    ChunkCursor cursor = ChunkCursor.of(content, source);
    for (Chunk chunk = cursor.next(); chunk != null; chunk = cursor.next()) {
      Findings findings = damaged.get(chunk.place().container());
      if (findings != null) {
        StorageException failure =
            findings.headIsLost ? findings.first : findings.regions.get(chunk.place().region());
        if (failure != null) {
          throw failure instanceof DamagedException
              ? failure
              : new DamagedException(
                  containers.describe(findings.id), String.valueOf(failure.getMessage()));
        }
      }
    }
  }
}
