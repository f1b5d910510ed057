package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.storage.UnreachableException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Optional;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Fetches whole the remote containers that the recipe ahead needs much of, a few before their turn.
 * Well compressed, one of them fills several rounds, and each would otherwise wait for a request of
 * its own. Only the planning thread may call it.
 */
final class Prefetcher {
  private static final int SLOTS = 4;

  /** A usual container. Of a longer one, the rest is read round by round. */
  private static final int SLOT_BYTES = 5 << 20;

  private static final class Slot {
    final ByteBuffer buffer;

    /** Empty if the read failed; smaller ones will show why. */
    final Future<Optional<ByteBuffer>> front;

    @Nullable Round lastRound;

    Slot(ByteBuffer buffer, Future<Optional<ByteBuffer>> front) {
      this.buffer = buffer;
      this.front = front;
    }
  }

  private final Containers containers;
  private final Workers readers;
  private final Deque<Stock> upcoming = new ArrayDeque<>();

  /** In the order in which they were expected. */
  private final LinkedHashMap<ContainerId, Slot> slots = new LinkedHashMap<>();

  Prefetcher(Containers containers, Workers readers) {
    this.containers = containers;
    this.readers = readers;
  }

  /** Hears that the recipe ahead needs much of a container. */
  void expect(Stock container) {
    if (containers.isRemote()) {
      upcoming.add(container);
    }
  }

  /** Starts as many reads as there are free slots. */
  void advance() {
    while (!upcoming.isEmpty()) {
      ContainerId id = (ContainerId) upcoming.element().key;
      if (upcoming.element().runs > 0 && !slots.containsKey(id)) {
        ByteBuffer buffer = freeBuffer();
        if (buffer == null) {
          return;
        }
        slots.put(id, new Slot(buffer, readers.submit(() -> read(id, buffer))));
      }
      upcoming.remove();
    }
  }

  /** The oldest slot is free once the rounds have moved on to a later one. */
  private @Nullable ByteBuffer freeBuffer() {
    if (slots.size() < SLOTS) {
      return ByteBuffer.allocateDirect(SLOT_BYTES);
    }
    Slot oldest = slots.firstEntry().getValue();
    boolean isIdle = oldest.lastRound == null ? oldest.front.isDone() : oldest.lastRound.hasEnded();
    return isIdle && slots.values().stream().skip(1).anyMatch(slot -> slot.lastRound != null)
        ? slots.pollFirstEntry().getValue().buffer
        : null;
  }

  private Optional<ByteBuffer> read(ContainerId id, ByteBuffer buffer) {
    try {
      return Optional.of(containers.readFront(id, buffer));
    } catch (StorageException e) {
      UnreachableException.unlessFatal(e);
      return Optional.empty();
    }
  }

  /** The front of a container, if that is being fetched. It is kept until the round has ended. */
  @Nullable Future<Optional<ByteBuffer>> frontOf(ContainerId id, Round round) {
    Slot slot = slots.get(id);
    if (slot == null) {
      return null;
    }
    slot.lastRound = round;
    return slot.front;
  }
}
