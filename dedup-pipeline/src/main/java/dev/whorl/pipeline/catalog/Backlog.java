package dev.whorl.pipeline.catalog;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Inventory;
import dev.whorl.pipeline.container.Kind;
import dev.whorl.pipeline.container.Manifest;
import dev.whorl.pipeline.container.Outline;
import dev.whorl.pipeline.container.Summaries;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The containers of one listing that an index lacks. Their manifests come from summaries as far as
 * those go. A writer enters all, and a reader one at a time, the likeliest first, until it has what
 * it needs. The index remembers which summaries it has been through.
 */
final class Backlog {
  /** So few containers are read sooner than summaries are searched, or than they are sorted. */
  private static final int FEW = 4;

  /** Asking a folder for so many files' times costs about as much as entering one manifest. */
  private static final int TIMES_PER_MANIFEST = 100;

  private final FingerprintIndex index;
  private final Containers containers;
  private final ManifestLoader loader;
  private final BiConsumer<ContainerId, StorageException> failures;

  /** The threads that read summaries look into it. */
  private final Set<ContainerId> lacking;

  private final boolean lacksMost;
  private final int listedCount;
  private final Map<ContainerId, Instant> summaryTimes;
  private Map<ContainerId, Instant> containerTimes;

  /** The summaries that are still to be read; null until any is needed. */
  private @Nullable Deque<ContainerId> unread;

  /** The order in which to read single manifests; null until any is needed. */
  private @Nullable Deque<ContainerId> singles;

  /** What has been fetched, each as the step that enters it. */
  private final Deque<Runnable> fetched = new ArrayDeque<>();

  Backlog(
      FingerprintIndex index,
      Containers containers,
      ManifestLoader loader,
      BiConsumer<ContainerId, StorageException> failures,
      Inventory.Listing listing,
      Set<ContainerId> lacking) {
    this.index = index;
    this.containers = containers;
    this.loader = loader;
    this.failures = failures;
    this.lacking = Collections.synchronizedSet(new LinkedHashSet<>(lacking));
    listedCount = listing.containers().size();
    lacksMost = 2 * lacking.size() > listedCount;
    summaryTimes = listing.notes().summaries();
    containerTimes = lacking.size() > FEW ? listing.times() : Map.of();
  }

  Set<ContainerId> lacking() {
    return lacking;
  }

  /** Enters all that is left. */
  void finish() {
    while (!fetched.isEmpty()) {
      runFetched();
    }
    if (lacking.size() > FEW) {
      Deque<ContainerId> names = unread(null);
      read(
          List.copyOf(names),
          summary -> {
            summary.outlines().forEach(this::take);
            markRead(index, summary.name());
          });
      names.clear();
    }
    containers.outlinesPastArchived(
        List.copyOf(lacking),
        (outline, manifest) -> {
          loader.enter(manifest);
          lacking.remove(outline.id());
        },
        this::fail);
  }

  /**
   * Enters about one container, which there must be.
   *
   * @param snapshot the file of the snapshot that is being read, if that is known
   */
  void step(@Nullable String snapshot) {
    if (fetched.isEmpty() && lacking.size() > FEW && !unread(snapshot).isEmpty()) {
      fetchSummaries(unread(snapshot));
    } else if (fetched.isEmpty()) {
      fetchSingles(singles(snapshot));
    }
    if (!fetched.isEmpty()) {
      runFetched();
    }
  }

  private void runFetched() {
    fetched.getFirst().run();
    fetched.removeFirst();
  }

  /** Every reading begins with metadata, whose root is stored last, and goes on in stored order. */
  private void fetchSummaries(Deque<ContainerId> names) {
    List<ContainerId> batch = names.stream().limit(Summaries.READS_IN_FLIGHT).toList();
    List<Outline> metadata = new ArrayList<>();
    List<Outline> data = new ArrayList<>();
    read(
        batch,
        summary -> {
          int start = metadata.size();
          for (Outline outline : summary.outlines()) {
            if (lacking.contains(outline.id())) {
              if (isMetadata(outline)) {
                metadata.add(start, outline);
              } else {
                data.add(outline);
              }
            }
          }
        });
    metadata.forEach(outline -> fetched.add(() -> take(outline)));
    data.forEach(outline -> fetched.add(() -> take(outline)));
    batch.forEach(name -> fetched.add(() -> markRead(index, name)));
    batch.forEach(_ -> names.removeFirst());
  }

  private boolean isMetadata(Outline outline) {
    try {
      return containers.head(outline.id(), outline.head()).kind() == Kind.METADATA;
    } catch (DamagedException _) {
      return false;
    }
  }

  private void fetchSingles(Deque<ContainerId> order) {
    while (!lacking.contains(order.getFirst())) {
      order.removeFirst();
    }
    containers.outlinesPastArchived(
        order.stream()
            .filter(lacking::contains)
            .limit(containers.inventory().requestsInFlight())
            .toList(),
        (outline, manifest) ->
            fetched.add(
                () -> {
                  loader.enter(manifest);
                  lacking.remove(outline.id());
                }),
        this::fail);
  }

  private void read(List<ContainerId> names, Consumer<Summaries.Read> taker) {
    // Where most is lacking, a look at each summary's list would only add a request.
    if (lacksMost) {
      containers.summaries().read(names, null, taker);
    } else {
      containers.summaries().read(names, lacking::contains, taker);
    }
  }

  private void take(Outline outline) {
    if (lacking.contains(outline.id()) && enter(containers, loader, outline)) {
      lacking.remove(outline.id());
    }
  }

  /** Enters an outline from a summary, unless it is damaged. The container itself may be sound. */
  static boolean enter(Containers containers, ManifestLoader loader, Outline outline) {
    Manifest manifest;
    try {
      manifest = containers.open(outline);
    } catch (DamagedException _) {
      return false;
    }
    loader.enter(manifest);
    return true;
  }

  private void fail(ContainerId id, StorageException failure) {
    failures.accept(id, failure);
    lacking.remove(id);
  }

  static List<ContainerId> unreadAmong(FingerprintIndex index, Collection<ContainerId> summaries) {
    return summaries.stream()
        .filter(name -> index.get(Keys.summary(name)) == FingerprintIndex.ABSENT)
        .toList();
  }

  static void markRead(FingerprintIndex index, ContainerId summary) {
    index.put(Keys.summary(summary), 0);
  }

  private Deque<ContainerId> unread(@Nullable String snapshot) {
    if (unread == null) {
      List<ContainerId> names = unreadAmong(index, summaryTimes.keySet());
      unread =
          likeliestFirst(
              names, summaryTimes, names.size() > Summaries.READS_IN_FLIGHT ? snapshot : null);
    }
    return unread;
  }

  private Deque<ContainerId> singles(@Nullable String snapshot) {
    if (singles == null) {
      if (containerTimes.isEmpty()
          && lacking.size() > Math.max(FEW, listedCount / TIMES_PER_MANIFEST)) {
        containerTimes = containers.inventory().containerTimes();
      }
      singles = likeliestFirst(lacking, containerTimes, containerTimes.isEmpty() ? null : snapshot);
      containerTimes = Map.of();
    }
    return singles;
  }

  /**
   * First what was stored before the snapshot, from the latest back. What came after it can only
   * hold its chunks if a prune has moved them.
   */
  private Deque<ContainerId> likeliestFirst(
      Collection<ContainerId> files, Map<ContainerId, Instant> times, @Nullable String snapshot) {
    Instant saved = snapshot == null ? Instant.MAX : containers.inventory().timeOf(snapshot);
    List<ContainerId> sorted = new ArrayList<>(files);
    sorted.sort(Comparator.comparing(file -> times.getOrDefault(file, Instant.MAX)));
    Deque<ContainerId> order = new ArrayDeque<>();
    for (ContainerId file : sorted) {
      if (times.getOrDefault(file, Instant.MAX).isAfter(saved)) {
        order.addLast(file);
      } else {
        order.addFirst(file);
      }
    }
    return order;
  }
}
