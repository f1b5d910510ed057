package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.parallel.Workers;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Objects;
import java.util.function.DoubleConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Takes the recipes of contents, a chunk at a time, and delivers their bytes. One thread at a time
 * may use it.
 */
public final class Assembler implements AutoCloseable {
  /** The least budget: room to read and open the largest region, and for a few rounds' worth. */
  public static final long MINIMUM_BYTES = 8 << 20;

  /** A round leaves most of the recipe ahead, or the cache would not know what to keep. */
  private static final int ROUNDS_AHEAD = 4;

  /** Output that lies more budgets ahead than this would not stay in the cache until it is due. */
  private static final int BUDGETS_AHEAD = 16;

  /** The first round starts once so much of the recipe is known, and the next ones see more. */
  private static final int FIRST_RECIPE_BYTES = 512 << 10;

  private static final int MAX_RUN_CHUNKS = 128;

  private final long budgetBytes;
  private final long mostRecipeBytes;
  private final DoubleConsumer fragmentationRates;
  private final Lookahead ahead;
  private final Planner planner;
  private final Fetcher fetcher;
  private final Delivery delivery;
  private final @Nullable Workers deliverers;
  private final Deque<Round> rounds = new ArrayDeque<>();
  private long recipeBytes = FIRST_RECIPE_BYTES;

  // The content that is being added, and its last run.
  private @Nullable Destination destination;
  private final byte[] entries = new byte[MAX_RUN_CHUNKS * Content.ENTRY_BYTES];
  private int entryBytes;
  private int runBytes;
  private @Nullable Place runStart;

  /**
   * Makes one that tells {@code fragmentationRates} of each round.
   *
   * @param inOrder whether to deliver on the caller's thread, one content after another
   * @param singleChunks reads the chunk of a recipe's entry wherever it lies now. It is called on
   *     any thread, one call at a time, for runs whose container is gone.
   */
  public Assembler(
      Containers containers,
      int threads,
      boolean inOrder,
      long budgetBytes,
      UnaryOperator<byte[]> singleChunks,
      DoubleConsumer fragmentationRates) {
    this.budgetBytes = budgetBytes;
    this.fragmentationRates = fragmentationRates;
    Shares shares = Shares.of(budgetBytes, threads);
    PagePool pool = new PagePool(shares.pageBytes());
    mostRecipeBytes = shares.recipeBytes();
    fetcher = new Fetcher(containers, shares);
    ahead = new Lookahead(pool, fetcher::expect);
    planner = new Planner(ahead, pool);
    delivery = new Delivery(singleChunks);
    deliverers = inOrder ? null : new Workers("whorl-deliver", threads);
  }

  /** Begins a content. */
  public void begin(Receiver receiver) {
    destination = new Destination(receiver);
  }

  /** Adds its next chunk. The array may be reused. */
  public void add(byte[] entry, int length, Place place) {
    if (runStart != null && !continuesRun(runStart, place, length)) {
      endRun();
    }
    if (runStart == null) {
      runStart = place;
    }
    System.arraycopy(entry, 0, entries, entryBytes, Content.ENTRY_BYTES);
    entryBytes += Content.ENTRY_BYTES;
    runBytes += length;
  }

  private boolean continuesRun(Place start, Place next, int length) {
    return next.offset() == start.offset() + runBytes
        && next.region() == start.region()
        && next.container().equals(start.container())
        && runBytes + length <= Run.MAX_BYTES
        && entryBytes < entries.length;
  }

  private void endRun() {
    if (runStart != null) {
      ahead.add(
          Objects.requireNonNull(destination),
          Arrays.copyOf(entries, entryBytes),
          runBytes,
          runStart);
      runStart = null;
      entryBytes = 0;
      runBytes = 0;
      makeRoom();
    }
  }

  /** Ends it: whole, or with the failure that kept the rest of its recipe from being read. */
  public void end(@Nullable StorageException failure) {
    endRun();
    ahead.end(Objects.requireNonNull(destination), failure);
    destination = null;
    makeRoom();
  }

  /** Delivers all that was added. */
  public void flush() {
    while (!ahead.steps().isEmpty()) {
      startRound(Integer.MAX_VALUE);
    }
    while (!rounds.isEmpty()) {
      endRound();
    }
  }

  private void makeRoom() {
    while (ahead.heldBytes() >= recipeBytes || ahead.outputBytes() >= BUDGETS_AHEAD * budgetBytes) {
      if (ahead.steps().isEmpty()) {
        endRound();
      } else {
        startRound(Math.ceilDiv(ahead.steps().size(), ROUNDS_AHEAD));
        recipeBytes = Math.min(mostRecipeBytes, recipeBytes + FIRST_RECIPE_BYTES / 4);
      }
    }
  }

  private void startRound(int mostSteps) {
    while (rounds.size() == Planner.AREAS || !planner.hasRoom()) {
      endRound();
    }
    Round round = planner.next(mostSteps);
    rounds.add(round);
    fetcher.start(round);
    if (deliverers != null) {
      delivery.start(round, deliverers);
    }
    fragmentationRates.accept(Division.fragmentationRate(ahead.cachedBytes(), budgetBytes));
  }

  private void endRound() {
    Round round = rounds.remove();
    if (deliverers == null) {
      delivery.deliver(round.steps, round.area);
    }
    ahead.delivered(round.steps);
    round.end();
  }

  /** Drops what is not delivered, and waits for the other threads. */
  @Override
  public void close() {
    try (fetcher) {
      if (deliverers != null) {
        deliverers.close();
      }
    }
  }
}
