package dev.whorl.pipeline.content;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.chunk.Fingerprints;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of output, across contents. A worker fills it region by region, so that each region is
 * fetched once however its chunks are spread; then it is delivered in order.
 */
final class Assembly {
  private static final int CAPACITY_BYTES = 1 << 20;
  private static final int MAX_STEPS = 4096;

  /** One content on its way to its receiver. */
  static final class Delivery {
    private final ContentReader.Receiver receiver;
    private boolean failed;

    Delivery(ContentReader.Receiver receiver) {
      this.receiver = receiver;
    }
  }

  /** A chunk of a content, or without one its end; either may turn out a failure. */
  private static final class Step {
    final Delivery delivery;
    final @Nullable Chunk chunk;
    final int position;
    @Nullable StorageException failure;

    Step(Delivery delivery, @Nullable Chunk chunk, int position) {
      this.delivery = delivery;
      this.chunk = chunk;
      this.position = position;
    }
  }

  private final ByteBuffer bytes = ByteBuffer.allocateDirect(CAPACITY_BYTES);
  private final Fingerprints fingerprints;
  private final List<Step> steps = new ArrayList<>();
  private int end;

  Assembly(Fingerprints fingerprints) {
    this.fingerprints = fingerprints;
  }

  boolean isEmpty() {
    return steps.isEmpty();
  }

  boolean hasRoomFor(int length) {
    return steps.size() < MAX_STEPS && end + length <= CAPACITY_BYTES;
  }

  void add(Delivery delivery, Chunk chunk) {
    steps.add(new Step(delivery, chunk, end));
    end += chunk.length();
  }

  /** Ends a content: whole, or with the failure that kept the rest from being planned. */
  void end(Delivery delivery, @Nullable StorageException failure) {
    Step step = new Step(delivery, null, end);
    step.failure = failure;
    steps.add(step);
  }

  Assembly fill(RegionCache cache) {
    for (List<Step> group : groupByRegion()) {
      fillFromOneRegion(cache, group);
    }
    return this;
  }

  private Collection<List<Step>> groupByRegion() {
    Map<RegionCache.Key, List<Step>> groups = new LinkedHashMap<>();
    Place last = null;
    List<Step> group = new ArrayList<>();
    for (Step step : steps) {
      if (step.chunk != null) {
        Place place = step.chunk.place();
        if (last == null || !place.sharesRegionWith(last)) {
          group = groups.computeIfAbsent(RegionCache.Key.of(place), _ -> new ArrayList<>());
          last = place;
        }
        group.add(step);
      }
    }
    return groups.values();
  }

  private void fillFromOneRegion(RegionCache cache, List<Step> group) {
    try (RegionCache.Region region =
        cache.open(Objects.requireNonNull(group.getFirst().chunk).place())) {
      for (Step step : group) {
        copy(region, step);
      }
    } catch (StorageException e) {
      group.forEach(step -> copyMoved(cache, step, e));
    }
  }

  private void copyMoved(RegionCache cache, Step step, StorageException failure) {
    try {
      cache.copyMoved(
          Objects.requireNonNull(step.chunk), failure, fingerprints, bytes, step.position);
    } catch (StorageException e) {
      step.failure = e;
    }
  }

  private void copy(RegionCache.Region region, Step step) {
    try {
      region.copy(Objects.requireNonNull(step.chunk), fingerprints, bytes, step.position);
    } catch (DamagedException e) {
      step.failure = e;
    }
  }

  /** Gives each receiver its bytes in one piece, and becomes empty. */
  void deliver() {
    int start = 0;
    for (Step step : steps) {
      if (step.chunk == null || step.failure != null) {
        give(step.delivery, start, step.position);
        start = step.position;
        finish(step.delivery, step.failure);
      }
    }
    give(steps.getLast().delivery, start, end);
    steps.clear();
    end = 0;
  }

  private void give(Delivery delivery, int from, int to) {
    if (from < to && !delivery.failed) {
      delivery.receiver.accept(bytes.slice(from, to - from));
    }
  }

  private static void finish(Delivery delivery, @Nullable StorageException failure) {
    if (delivery.failed) {
      return;
    }
    if (failure == null) {
      delivery.receiver.end();
    } else {
      delivery.failed = true;
      delivery.receiver.fail(failure);
    }
  }
}
