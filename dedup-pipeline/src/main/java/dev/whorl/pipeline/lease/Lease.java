package dev.whorl.pipeline.lease;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.crypto.Salts;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A writer's announcement. It is stored once and never renewed, so one that has been revoked stays
 * so, and its owner finds out before it reports success. That is why no clock bears on safety:
 * clocks only decide when a silent owner is given up.
 */
public final class Lease implements Disk.Lock {
  public static final String FOLDER = "leases";

  private static final Duration BEAT = Duration.ofMinutes(5);

  /** Three missed beats. */
  private static final Duration QUIET = BEAT.multipliedBy(3);

  private static final Duration FAREWELL = Duration.ofSeconds(3);
  private static final Frame SEEN = new Frame("SEEN", 1, "a lease's list of retired containers");
  private static final int MAX_SEEN_BYTES = 256 << 20;

  /** The leases of this class loader begin with this, and those that are open are in the set. */
  private static final String OWN_PREFIX = HexFormat.of().formatHex(Salts.next(), 0, 8);

  private static final Set<String> OPEN = ConcurrentHashMap.newKeySet();

  /** Another writer that may be alive. */
  private record Other(LeaseName name, Instant since, Duration silence, boolean hasSeen) {}

  private final Storage storage;
  private final LeaseName name;
  private final Thread heart =
      Thread.ofPlatform().name("whorl-lease").daemon().unstarted(this::beat);
  private final Thread onExit = new Thread(this::leaveInHaste);
  private final Runnable onClose;
  private final List<String> companions = new CopyOnWriteArrayList<>();
  private List<Other> atStart = List.of();

  private Lease(Storage storage, LeaseName name, Runnable onClose) {
    this.storage = storage;
    this.name = name;
    this.onClose = onClose;
  }

  /**
   * Announces a writer, and clears away those that are known to have died.
   *
   * @param forKeys whether it changes keys or the config, which two must not do at once
   * @param onClose runs when the lease ends, or cannot be taken
   * @throws LockedException if it is for keys, and so is another
   */
  public static Lease take(Storage storage, Owner owner, boolean forKeys, Runnable onClose) {
    String id = OWN_PREFIX + HexFormat.of().formatHex(Salts.next(), 0, 8);
    Lease lease = new Lease(storage, new LeaseName(id, forKeys, owner), onClose);
    OPEN.add(id);
    try {
      Runtime.getRuntime().addShutdownHook(lease.onExit);
    } catch (IllegalStateException _) {
      // A program may back up while it shuts down.
    }
    try {
      storage.touch(List.of(lease.name.file()));
      lease.atStart = lease.others(null);
      if (forKeys
          && lease.atStart.stream()
              .anyMatch(other -> other.name.forKeys() && other.silence.compareTo(QUIET) < 0)) {
        throw new LockedException(storage.describe(""), "a change of its keys");
      }
      lease.heart.start();
      return lease;
    } catch (RuntimeException e) {
      lease.close();
      throw e;
    }
  }

  /** Whether there was no other writer when this one began. */
  public boolean wasAlone() {
    return atStart.isEmpty();
  }

  /** Promises that the owner relies on none of these retired containers, so that it delays none. */
  public void declare(Set<ContainerId> retired) {
    if (!retired.isEmpty()) {
      ByteBuffer ids = ByteBuffer.allocate(16 * retired.size());
      retired.forEach(id -> ids.putLong(id.high()).putLong(id.low()));
      companions.add(name.file(LeaseName.SEEN));
      storage.put(name.file(LeaseName.SEEN), ByteBuffer.wrap(SEEN.seal(ids.array())));
    }
  }

  /**
   * Throws if the lease has been revoked. If not, every prune from now on sees what was stored
   * before.
   */
  public void confirm() {
    boolean stands =
        storage.cachesListings()
            ? storage.list(FOLDER).contains(name.name())
            : storage.size(name.file()) != Storage.ABSENT;
    if (!stands) {
      throw new StorageException(
          "a prune of "
              + storage.describe("")
              + " gave this process up for dead, and may have removed what it relied on: run it again");
    }
  }

  /**
   * Revokes the leases that have been silent for so long, and returns when the oldest other began.
   */
  public Optional<Instant> oldestOther(Duration patience) {
    return others(patience).stream().map(Other::since).min(Comparator.naturalOrder());
  }

  /**
   * Of containers that were retired before this call, those that no other writer can rely on. It
   * revokes as {@link #oldestOther} does. Snapshots that are listed afterwards include those of
   * every writer that it did not wait for.
   */
  public Set<ContainerId> released(Collection<ContainerId> retired, Duration patience) {
    Set<ContainerId> released = new HashSet<>(retired);
    for (Other other : others(patience)) {
      if (!released.isEmpty()) {
        released.retainAll(other.hasSeen ? seenBy(other.name) : Set.of());
      }
    }
    return released;
  }

  private Set<ContainerId> seenBy(LeaseName other) {
    Set<ContainerId> seen = new HashSet<>();
    String file = other.file(LeaseName.SEEN);
    try {
      ByteBuffer ids =
          SEEN.unseal(storage.readAll(file, MAX_SEEN_BYTES), file).order(ByteOrder.BIG_ENDIAN);
      while (ids.remaining() >= 16) {
        seen.add(new ContainerId(ids.getLong(), ids.getLong()));
      }
    } catch (DamagedException | ForeignFileException _) {
      // Then it may rely on anything.
    }
    return seen;
  }

  /**
   * Lists the other leases, after revoking those of the dead and, with a patience, of the silent.
   */
  private List<Other> others(@Nullable Duration patience) {
    Map<String, Instant> times = storage.times(FOLDER);
    // The last sign of our own life is the storage's "now", or a little before it.
    Instant now = lastSignOf(name, times);
    List<Other> others = new ArrayList<>();
    Set<String> living = new HashSet<>(Set.of(name.id()));
    times.forEach(
        (file, since) -> {
          LeaseName found = LeaseName.parse(file);
          if (found != null && !found.id().equals(name.id())) {
            Duration silence = Duration.between(lastSignOf(found, times), now);
            Other other =
                new Other(found, since, silence, times.containsKey(found.id() + LeaseName.SEEN));
            if (!isDead(other, patience)) {
              others.add(other);
              living.add(found.id());
            }
          }
        });
    storage.delete(
        times.keySet().stream()
            .filter(
                file ->
                    file.matches("[0-9a-f]{32}\\..*") && !living.contains(file.substring(0, 32)))
            .map(file -> FOLDER + "/" + file)
            .toList());
    return others;
  }

  private static Instant lastSignOf(LeaseName lease, Map<String, Instant> times) {
    Instant taken = times.getOrDefault(lease.name(), Instant.EPOCH);
    return times.getOrDefault(lease.id() + LeaseName.BEAT, taken);
  }

  private boolean isDead(Other other, @Nullable Duration patience) {
    Owner self = name.owner();
    Owner owner = other.name.owner();
    if (owner.equals(self)
        && other.name.id().startsWith(OWN_PREFIX)
        && !OPEN.contains(other.name.id())) {
      return true;
    }
    return self.knowsDead(owner)
        || (self.followsBootOf(owner) && other.silence.compareTo(QUIET) >= 0)
        || (patience != null && (patience.isZero() || other.silence.compareTo(patience) >= 0));
  }

  private void beat() {
    try {
      while (true) {
        Workers.sleep(BEAT);
        if (!companions.contains(name.file(LeaseName.BEAT))) {
          companions.add(name.file(LeaseName.BEAT));
        }
        quietly(() -> storage.touch(List.of(name.file(LeaseName.BEAT))));
      }
    } catch (CancellationException _) {
      // The lease has ended.
    }
  }

  /** On Ctrl-C. The work may go on for a moment, which is as safe as after any revocation. */
  private void leaveInHaste() {
    try {
      Thread.ofPlatform().daemon().start(this::leave).join(FAREWELL);
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
  }

  private void leave() {
    quietly(
        () -> storage.delete(Stream.concat(Stream.of(name.file()), companions.stream()).toList()));
  }

  private static void quietly(Runnable step) {
    try {
      step.run();
    } catch (StorageException _) {
      // A lease that is left, or a beat that is missed, costs only time.
    }
  }

  @Override
  public void close() {
    if (!OPEN.contains(name.id())) {
      return;
    }
    heart.interrupt();
    boolean interrupted = Thread.interrupted();
    try {
      leave();
      Runtime.getRuntime().removeShutdownHook(onExit);
    } catch (IllegalStateException _) {
      // The JVM is shutting down.
    } finally {
      OPEN.remove(name.id());
      onClose.run();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
