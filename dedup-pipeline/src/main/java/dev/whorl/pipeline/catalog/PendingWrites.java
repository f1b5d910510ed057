package dev.whorl.pipeline.catalog;

import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Location;
import dev.whorl.pipeline.container.Packer;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SequencedMap;
import java.util.Set;
import java.util.function.ToLongFunction;

/**
 * What one writer still has to see durable, on an index that it may share with other writers. It
 * relies only on stored containers and on its own, and never waits for another writer.
 *
 * <ul>
 *   <li>A chunk that another writer is storing is <em>held</em> in memory. It is dropped once that
 *       container is stored. This writer stores it itself if the other fails, if too much is held,
 *       or if it must flush first.
 *   <li>A chunk that is stored although the index has an entry for it is a <em>second copy</em>.
 *       The entry changes only when the copy is durable, since a snapshot may need the first.
 * </ul>
 *
 * One thread at a time may use it.
 */
final class PendingWrites {
  /** Covers the containers that another writer has in flight, unless they compress very well. */
  private static final int MAX_HELD_BYTES = 32 << 20;

  /** The fingerprints and objects that a held chunk costs beside its bytes. */
  private static final int HELD_OVERHEAD_BYTES = 256;

  /** Each reservation is a change of the index, in the midst of the chunks' records. */
  private static final int NUMBERS_PER_RESERVATION = 128;

  private record Held(Candidate chunk, long location) {}

  private final Catalog catalog;
  private final ChunkIndex chunkIndex;
  private final ToLongFunction<Candidate> pack;
  private final long writersBegun;

  /** This writer's containers that are not marked yet, each with the locations of second copies. */
  private final Map<Long, Map<ByteBuffer, Long>> own = new HashMap<>();

  private final Set<ByteBuffer> secondCopies = new HashSet<>();

  /** By the number of the other writer's container, the oldest first. */
  private final Map<Long, SequencedMap<ByteBuffer, Held>> held = new LinkedHashMap<>();

  /** Those of its own containers that no chunk has been assigned to. */
  private final Deque<Packer.Stored> unused = new ArrayDeque<>();

  private int heldBytes;
  private long nextNumber;
  private long numberLimit;

  /** Stores chunks through {@code pack}, which returns their {@link Location}. */
  PendingWrites(Catalog catalog, ChunkIndex chunkIndex, ToLongFunction<Candidate> pack) {
    this.catalog = catalog;
    this.chunkIndex = chunkIndex;
    this.pack = pack;
    writersBegun = catalog.writersBegun();
  }

  /**
   * Has so many unused containers ready. The index's counter is raised for each, and the other
   * writers are told of it, before any entry can name it.
   */
  void prepareContainers(int count) {
    catalog.requireCurrent(chunkIndex);
    while (unused.size() < count) {
      if (nextNumber == numberLimit) {
        nextNumber = catalog.reserve(chunkIndex, NUMBERS_PER_RESERVATION);
        numberLimit = nextNumber + NUMBERS_PER_RESERVATION;
      }
      Packer.Stored name = new Packer.Stored(ContainerId.random(), nextNumber++);
      own.put(name.number(), new LinkedHashMap<>());
      chunkIndex.beginWriting(name.id(), name.number());
      unused.add(name);
    }
  }

  /** Takes one of the containers that are ready. */
  Packer.Stored nextContainer() {
    return unused.remove();
  }

  /** Takes a chunk for which the index has a location. */
  void require(Candidate chunk, long location) {
    long number = Location.container(location);
    if (!chunkIndex.isWriting(number)) {
      storeUnlessDurable(chunk, location);
    } else if (!own.containsKey(number)) {
      hold(chunk, location);
    }
  }

  private void hold(Candidate chunk, long location) {
    ByteBuffer key = ByteBuffer.wrap(chunk.fingerprint());
    Map<ByteBuffer, Held> chunks =
        held.computeIfAbsent(Location.container(location), _ -> new LinkedHashMap<>());
    if (!chunks.containsKey(key)) {
      chunks.put(key, new Held(chunk.copy(), location));
      heldBytes += chunk.length() + HELD_OVERHEAD_BYTES;
    }
  }

  private void storeUnlessDurable(Candidate chunk, long location) {
    if (chunkIndex.isDurable(location)) {
      return;
    }
    byte[] fingerprint = chunk.fingerprint();
    ByteBuffer key = ByteBuffer.wrap(fingerprint);
    // The location may be out of date: a lazy verdict comes late, and a held chunk later still.
    if (!secondCopies.contains(key) && !chunkIndex.isDurable(chunkIndex.locationOf(fingerprint))) {
      long copy = pack.applyAsLong(chunk);
      Objects.requireNonNull(own.get(Location.container(copy))).put(key, copy);
      secondCopies.add(key);
    }
  }

  /**
   * Drops or stores one held chunk whose time has come, and returns whether there was one.
   *
   * @param all whether the time has come for all, as before a flush
   */
  boolean settleOne(boolean all) {
    if (held.isEmpty()) {
      return false;
    }
    for (Map.Entry<Long, SequencedMap<ByteBuffer, Held>> group : held.entrySet()) {
      if (all || heldBytes > MAX_HELD_BYTES || !chunkIndex.isWriting(group.getKey())) {
        settleFirst(group.getKey(), group.getValue());
        return true;
      }
    }
    return false;
  }

  private void settleFirst(long number, SequencedMap<ByteBuffer, Held> chunks) {
    Held first = chunks.firstEntry().getValue();
    storeUnlessDurable(first.chunk(), first.location());
    chunks.pollFirstEntry();
    heldBytes -= first.chunk().length() + HELD_OVERHEAD_BYTES;
    if (chunks.isEmpty()) {
      held.remove(number);
    }
  }

  /** Enters a container that has become durable, and its second copies. */
  void mark(Packer.Stored container) {
    Map<ByteBuffer, Long> copies = Objects.requireNonNull(own.get(container.number()));
    catalog.mark(chunkIndex, container, copies, writersBegun);
    own.remove(container.number());
    copies.keySet().forEach(secondCopies::remove);
  }

  /** The chunks that are held. */
  List<Candidate> held() {
    return held.values().stream()
        .flatMap(chunks -> chunks.values().stream())
        .map(Held::chunk)
        .toList();
  }

  /** Gives up the containers that are not marked. Those that got stored are found by listing. */
  void abandon() {
    own.keySet().forEach(chunkIndex::endWriting);
  }
}
