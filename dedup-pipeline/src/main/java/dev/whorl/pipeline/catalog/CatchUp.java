package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Manifest;
import dev.whorl.pipeline.container.Outline;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Gets the manifests of the containers that an index lacks: from summaries as far as those go. */
final class CatchUp {
  /** So few containers are read sooner than summaries are searched. */
  private static final int FEW = 4;

  private final FingerprintIndex index;
  private final Containers containers;
  private final Consumer<Manifest> taker;
  private final BiConsumer<ContainerId, StorageException> failures;

  CatchUp(
      FingerprintIndex index,
      Containers containers,
      Consumer<Manifest> taker,
      BiConsumer<ContainerId, StorageException> failures) {
    this.index = index;
    this.containers = containers;
    this.taker = taker;
    this.failures = failures;
  }

  /** Empties {@code lacking}. The index remembers which summaries it has been through. */
  void fetch(Set<ContainerId> lacking, List<ContainerId> summaries, boolean lacksAll) {
    if (lacking.size() > FEW && !summaries.isEmpty()) {
      Set<ContainerId> wanted = Set.copyOf(lacking);
      containers
          .summaries()
          .read(
              summaries.stream()
                  .filter(name -> index.get(Keys.summary(name)) == FingerprintIndex.ABSENT)
                  .toList(),
              lacksAll ? null : wanted::contains,
              summary -> {
                summary.outlines().stream()
                    .filter(each -> lacking.contains(each.id()))
                    .forEach(each -> take(each, lacking));
                index.put(Keys.summary(summary.name()), 0);
              });
    }
    containers.outlinesPastArchived(lacking, (_, manifest) -> taker.accept(manifest), failures);
  }

  private void take(Outline outline, Set<ContainerId> lacking) {
    Manifest manifest;
    try {
      manifest = containers.open(outline);
    } catch (DamagedException _) {
      // The container itself may be sound.
      return;
    }
    taker.accept(manifest);
    lacking.remove(outline.id());
  }
}
