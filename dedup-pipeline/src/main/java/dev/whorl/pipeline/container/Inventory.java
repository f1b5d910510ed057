package dev.whorl.pipeline.container;

import dev.whorl.pipeline.parallel.Fanout;
import dev.whorl.pipeline.storage.Storage;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

/** Makes the listings from which an index learns what the storage holds, several at once. */
public final class Inventory {
  /**
   * All but the containers themselves. Making it also reloads the marks of damage.
   *
   * @param summaries each with the time at which it was stored
   */
  public record Notes(
      Set<ContainerId> retired, Map<ContainerId, Instant> summaries, boolean damageChanged) {}

  /**
   * All that an index must know of the storage.
   *
   * @param times when each container was stored, if the listing tells that for nothing; else empty
   */
  public record Listing(
      Notes notes, List<ContainerId> containers, Map<ContainerId, Instant> times) {}

  private final Storage storage;
  private final Containers containers;

  Inventory(Storage storage, Containers containers) {
    this.storage = storage;
    this.containers = containers;
  }

  public Notes notes() {
    return notesBeside(() -> {});
  }

  /** Lists everything, and the containers last, as a writer must. */
  public Listing list() {
    Notes notes = notes();
    return storage.isRemote()
        ? withTimes(notes, containerTimes())
        : new Listing(notes, containers.list(), Map.of());
  }

  /** The same in one round trip. It may show a container that has gone with its retirement. */
  public Listing listForReading() {
    if (!storage.isRemote()) {
      return list();
    }
    Map<ContainerId, Instant> times = new LinkedHashMap<>();
    return withTimes(notesBeside(() -> times.putAll(containerTimes())), times);
  }

  private static Listing withTimes(Notes notes, Map<ContainerId, Instant> times) {
    return new Listing(notes, new ArrayList<>(times.keySet()), times);
  }

  private Notes notesBeside(Runnable more) {
    Set<ContainerId> retired = new HashSet<>();
    Map<ContainerId, Instant> summaries = new LinkedHashMap<>();
    AtomicBoolean damageChanged = new AtomicBoolean();
    Fanout.run(
        storage.requestsInFlight(),
        List.<Runnable>of(
            () -> retired.addAll(containers.retirements().list()),
            () -> summaries.putAll(storage.isRemote() ? timesIn(Summaries.FOLDER) : Map.of()),
            () -> damageChanged.set(containers.damage().reload()),
            more),
        Runnable::run);
    return new Notes(retired, summaries, damageChanged.get());
  }

  /** When each container was stored, by the storage's clock. */
  public Map<ContainerId, Instant> containerTimes() {
    return timesIn(ContainerId.FOLDER);
  }

  private Map<ContainerId, Instant> timesIn(String folder) {
    Map<ContainerId, Instant> times = new LinkedHashMap<>();
    storage
        .times(folder)
        .forEach(
            (name, time) -> {
              ContainerId id = ContainerId.parse(name);
              if (id != null) {
                times.put(id, time);
              }
            });
    return times;
  }

  /** When a file in a folder was stored, or {@link Instant#MAX} if it is not there. */
  public Instant timeOf(String file) {
    int slash = file.indexOf('/');
    return storage
        .times(file.substring(0, slash))
        .getOrDefault(file.substring(slash + 1), Instant.MAX);
  }

  /**
   * Whether a writer may take the storage's word that one container exists. Where that may come
   * from a cache, only a listing can be proved fresh.
   */
  public boolean canCheckSingly() {
    return !storage.cachesListings();
  }

  public boolean isRemote() {
    return storage.isRemote();
  }

  public int requestsInFlight() {
    return storage.requestsInFlight();
  }
}
