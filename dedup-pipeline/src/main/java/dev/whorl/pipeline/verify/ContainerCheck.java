package dev.whorl.pipeline.verify;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.DamageMarks;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.container.Manifest;
import dev.whorl.pipeline.container.RawRegion;
import dev.whorl.pipeline.container.Regions;
import dev.whorl.pipeline.read.Chunk;
import dev.whorl.pipeline.storage.Damage;
import dev.whorl.pipeline.storage.UnreachableException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What is wrong with one container. */
final class ContainerCheck {
  private final Containers containers;
  final ContainerId id;
  final boolean readsData;
  long storedBytes;

  /** The first damage, or else the first failure of any kind. */
  @Nullable StorageException first;

  /** The regions that cannot be read; {@link DamageMarks#ALL} if the head cannot. */
  private final Map<Integer, StorageException> lost = new HashMap<>();

  private boolean manifestIsLost;

  /** Whether a part could not be checked, for a reason other than damage. */
  boolean isIncomplete;

  ContainerCheck(Containers containers, ContainerId id, boolean readsData) {
    this.containers = containers;
    this.id = id;
    this.readsData = readsData;
  }

  ContainerCheck run() {
    Head head;
    try {
      storedBytes = containers.size(id);
      head = containers.head(id);
    } catch (StorageException e) {
      lose(DamageMarks.ALL, e);
      return this;
    }
    checkLength(head);
    Manifest manifest = null;
    try {
      manifest = containers.manifest(head);
    } catch (StorageException e) {
      note(e);
      manifestIsLost = Damage.isShownBy(e);
    }
    if (readsData) {
      checkRegions(head, manifest);
    }
    return this;
  }

  /** Why a region cannot be read, or null if nothing says so. */
  @Nullable StorageException lossOf(int region) {
    return lost.getOrDefault(region, lost.get(DamageMarks.ALL));
  }

  /**
   * What a backup must not rely on. Without the manifest, only the present index knows what the
   * regions hold.
   */
  Set<Integer> unreliableRegions() {
    return manifestIsLost
        ? Set.of(DamageMarks.ALL)
        : lost.entrySet().stream()
            .filter(loss -> Damage.isShownBy(loss.getValue()))
            .map(Map.Entry::getKey)
            .collect(Collectors.toSet());
  }

  private void checkLength(Head head) {
    if (storedBytes != head.fileBytes()) {
      DamagedException failure =
          new DamagedException(
              containers.describe(id),
              "it has " + storedBytes + " bytes, and should have " + head.fileBytes());
      note(failure);
      for (int i = 0; i < head.regions().size(); i++) {
        if (head.end(head.regions().get(i)) > storedBytes) {
          lose(i, failure);
        }
      }
    }
  }

  private void checkRegions(Head head, @Nullable Manifest manifest) {
    Fingerprints fingerprints = containers.protection().fingerprints();
    Regions.read(
        containers,
        id,
        IntStream.range(0, head.regions().size()).boxed().toList(),
        (region, raw) -> {
          if (manifest != null) {
            checkChunks(manifest, region, raw, fingerprints);
          }
        },
        this::lose);
  }

  private void checkChunks(
      Manifest manifest, int region, RawRegion raw, Fingerprints fingerprints) {
    try {
      manifest.forEach(
          region,
          (fingerprint, offset, length) ->
              new Chunk(fingerprint, length, new Place(id, region, offset))
                  .verify(raw.bytes(), raw.length(), fingerprints, containers));
    } catch (DamagedException e) {
      lose(region, e);
    }
  }

  private void lose(int region, StorageException failure) {
    note(failure);
    lost.putIfAbsent(region, failure);
  }

  private void note(StorageException failure) {
    UnreachableException.unlessFatal(failure);
    isIncomplete |= !Damage.isShownBy(failure);
    if (first == null || (Damage.isShownBy(failure) && !Damage.isShownBy(first))) {
      first = failure;
    }
  }
}
