package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.Lookup;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.lookup.Costs;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.LazyLookup;
import dev.whorl.index.lookup.LazySettings;
import dev.whorl.index.lookup.LookupChooser;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A stream: eager or lazy lookup, the insertion of what is new, and the switch between the two.
 * Steps run under the index's lock, and verdicts are handed out between them.
 */
final class IndexStream implements FingerprintStream {
  private static final long WAITS = -2;

  private final Keeper keeper;
  private final StreamBudget budget;
  private final LazySettings settings;
  private final VerdictListener listener;
  private final EagerLookup eager;
  private final Costs costs = new Costs();

  /** Null where the options have fixed the lookup. */
  private final @Nullable LookupChooser chooser;

  private final Keeper.Step submit = this::submitStep;
  private final Keeper.Step settle = this::settleStep;

  /** Made when the stream first turns lazy. */
  private @Nullable LazyLookup lazy;

  /** The generation of the step that is running. */
  private @Nullable Generation generation;

  private int slots;
  private boolean isLazy;
  private long tickets;
  private boolean closed;

  IndexStream(Keeper keeper, StreamBudget budget, VerdictListener listener) {
    this.keeper = keeper;
    this.budget = budget;
    this.settings = budget.settings();
    this.listener = listener;
    this.eager = new EagerLookup(keeper.keys(), settings.counts(), settings.timed());
    this.isLazy = budget.lookup() == Lookup.LAZY;
    Setting setting = keeper.setting();
    this.chooser =
        budget.choosesLookup()
            ? new LookupChooser(setting.device(), settings, eager.probe, costs, isLazy)
            : null;
  }

  @Override
  public long submit(byte[] fingerprint, int offset, long value) {
    checkOpen();
    Objects.checkFromIndexSize(offset, settings.keyBytes(), fingerprint.length);
    Index.checkedValue(value);
    // Settling comes first, so that a failure leaves this fingerprint unsubmitted.
    if (lazy != null && (isLazy ? lazy.isDue() : lazy.waiting() > 0)) {
      settle(lazy, !isLazy);
    }
    long earlier = keeper.write(submit, fingerprint, offset, value);
    long ticket = tickets++;
    if (earlier != WAITS) {
      listener.onVerdict(ticket, earlier);
    }
    return ticket;
  }

  private long submitStep(Generation current, byte[] key, int offset, long value) {
    Finder finder = current.finder();
    LazyLookup waiting = isLazy ? lazyLookup(finder) : null;
    EagerLookup.Answer answer;
    if (waiting != null) {
      answer = waiting.admit(finder, tickets, key, offset, value);
    } else {
      answer =
          eager.find(finder, key, offset) ? EagerLookup.Answer.DUPLICATE : EagerLookup.Answer.NEW;
    }
    if (answer == EagerLookup.Answer.NEW) {
      insert(current, tickets, eager.probe.hash, key, offset, value);
    }
    if (chooser != null
        && chooser.after(
                finder,
                answer == EagerLookup.Answer.DUPLICATE,
                Math.max(slots, budget.slotsOnOffer(finder)))
            != isLazy) {
      isLazy = !isLazy;
      budget.noteLookup(isLazy ? Lookup.LAZY : Lookup.EAGER);
    }
    if (answer == EagerLookup.Answer.DUPLICATE) {
      if (keeper.isNoted()) {
        finder.stayAhead(eager.probe);
      }
      return eager.probe.value;
    }
    return answer == EagerLookup.Answer.NEW ? FingerprintIndex.ABSENT : WAITS;
  }

  /**
   * The lazy lookup; or null while other streams hold all the memory for one, and this one must be
   * eager.
   */
  private @Nullable LazyLookup lazyLookup(Finder finder) {
    if (lazy == null) {
      slots = budget.reserve(finder);
      if (slots > 0) {
        lazy =
            new LazyLookup(
                eager,
                (ticket, hash, key, offset, value) ->
                    insert(Objects.requireNonNull(generation), ticket, hash, key, offset, value),
                costs,
                settings,
                slots);
      }
    }
    return lazy;
  }

  private long insert(
      Generation current, long ticket, long hash, byte[] key, int offset, long submitted) {
    current.makeRoom(hash);
    long value = Index.checkedValue(listener.valueFor(ticket, submitted));
    current.add(hash, key, offset, value);
    return value;
  }

  private void settle(LazyLookup waiting, boolean all) {
    try {
      keeper.write(settle, Keeper.NO_KEY, 0, all ? 1 : 0);
    } finally {
      generation = null;
      waiting.deliver(listener);
    }
  }

  private long settleStep(Generation current, byte[] noKey, int noOffset, long all) {
    generation = current;
    LazyLookup waiting = Objects.requireNonNull(lazy);
    if (all == 1) {
      waiting.settleAll(current.finder());
    } else {
      waiting.settleDue(current.finder());
    }
    return 0;
  }

  @Override
  public int waiting() {
    return lazy == null ? 0 : lazy.waiting();
  }

  @Override
  public void flush() {
    checkOpen();
    if (lazy != null && lazy.waiting() > 0) {
      settle(lazy, true);
    }
  }

  @Override
  public void close() {
    if (closed) {
      return;
    }
    try {
      flush();
    } finally {
      closed = true;
      lazy = null;
      budget.release(slots);
    }
  }

  private void checkOpen() {
    if (closed) {
      throw new IllegalStateException("the stream is closed");
    }
  }
}
