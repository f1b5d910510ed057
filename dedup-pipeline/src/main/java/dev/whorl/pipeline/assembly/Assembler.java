package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.container.Containers;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes the recipes of contents, a chunk at a time, and delivers their bytes in the same order,
 * inside the calls that follow. One thread at a time may use it.
 */
public final class Assembler implements AutoCloseable {
  /** The least budget: room to read and open the largest region, and for a few rounds' worth. */
  public static final long MINIMUM_BYTES = 8 << 20;

  /** A round leaves most of the recipe ahead, or the cache would not know what to keep. */
  private static final int ROUNDS_AHEAD = 4;

  private final long budgetBytes;
  private final long recipeBytes;
  private final Catalog catalog;
  private final DoubleConsumer fragmentationRates;
  private final Lookahead ahead;
  private final Planner planner;
  private final Fetcher fetcher;
  private @Nullable Round filling;

  /** Makes one that tells {@code fragmentationRates} of each round. */
  public Assembler(
      Containers containers,
      Catalog catalog,
      int threads,
      long budgetBytes,
      DoubleConsumer fragmentationRates) {
    this.catalog = catalog;
    this.budgetBytes = budgetBytes;
    this.fragmentationRates = fragmentationRates;
    Shares shares = Shares.of(budgetBytes, threads);
    PagePool pool = new PagePool(shares.pageBytes());
    recipeBytes = shares.recipeBytes();
    ahead = new Lookahead(pool);
    planner = new Planner(ahead, pool);
    fetcher = new Fetcher(containers, shares);
  }

  /** Adds the next chunk of a content. */
  public void add(Destination destination, byte[] fingerprint, int length, Place place) {
    ahead.add(destination, fingerprint, length, place);
    makeRoom();
  }

  /**
   * Ends a content: whole, or with the failure that kept the rest of its recipe from being read.
   */
  public void end(Destination destination, @Nullable StorageException failure) {
    ahead.end(destination, failure);
    makeRoom();
  }

  /** Delivers all that was added. */
  public void flush() {
    while (filling != null || !ahead.steps().isEmpty()) {
      advance(Integer.MAX_VALUE);
    }
  }

  private void makeRoom() {
    while (ahead.heldBytes() >= recipeBytes) {
      advance(Math.ceilDiv(ahead.steps().size(), ROUNDS_AHEAD));
    }
  }

  /** Waits for one round, starts the next, and delivers the first meanwhile. */
  private void advance(int mostSteps) {
    Round filled = filling;
    filling = null;
    if (filled != null) {
      complete(filled);
    }
    if (!ahead.steps().isEmpty()) {
      filling = planner.next(mostSteps);
      fetcher.start(filling.missing(), filling.area());
      fragmentationRates.accept(Division.fragmentationRate(ahead.cachedBytes(), budgetBytes));
    }
    if (filled != null) {
      filled.deliver();
      filled.area().free();
      ahead.delivered(filled.steps());
    }
  }

  /** Waits for a round's reads, and makes them again for chunks that a prune has moved. */
  private void complete(Round round) {
    for (List<Wanted> tried = round.missing(); ; ) {
      fetcher.await();
      List<Wanted> moved = new ArrayList<>();
      for (Wanted chunk : tried) {
        if (chunk.failure != null && relocate(chunk)) {
          moved.add(chunk);
        } else {
          settle(chunk);
        }
      }
      if (moved.isEmpty()) {
        return;
      }
      fetcher.start(moved, round.area());
      tried = moved;
    }
  }

  private boolean relocate(Wanted chunk) {
    try {
      Place moved = catalog.relocate(chunk.fingerprint, chunk.place.container());
      if (moved == null || moved.equals(chunk.place)) {
        return false;
      }
      chunk.place = moved;
      chunk.failure = null;
      return true;
    } catch (StorageException e) {
      chunk.failure = e;
      return false;
    }
  }

  /** A failure spoils only the uses that waited. A later round tries again for its own. */
  private void settle(Wanted chunk) {
    while (chunk.waiting != null) {
      Step use = chunk.waiting;
      use.failure = chunk.failure;
      chunk.waiting = use.earlier;
      use.earlier = null;
    }
    if (chunk.failure != null) {
      ahead.evict(chunk);
      chunk.failure = null;
    }
  }

  /** Drops what is not delivered, and waits for the other threads. */
  @Override
  public void close() {
    fetcher.close();
  }
}
