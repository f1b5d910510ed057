package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.Lookup;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.lookup.Batch;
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
 * Verdicts are handed out between its calls, when it holds no view.
 */
final class IndexStream implements FingerprintStream {
  private static final long WAITS = -2;

  private final Index index;
  private final StreamBudget budget;
  private final LazySettings settings;
  private final VerdictListener listener;
  private final EagerLookup eager;
  private final Costs costs;

  /** Null where the options have fixed the lookup. */
  private final @Nullable LookupChooser chooser;

  private final Calls.Call submit = this::submit;
  private final Calls.Call settle = this::settle;

  /** Made when the stream first turns lazy. */
  private @Nullable LazyLookup lazy;

  /** The view in which fingerprints are being settled. */
  private @Nullable View settling;

  private int slots;
  private int waitingLimit = Integer.MAX_VALUE;
  private boolean isLazy;
  private long tickets;
  private boolean closed;

  IndexStream(Index index, StreamBudget budget, VerdictListener listener) {
    this.index = index;
    this.budget = budget;
    this.settings = budget.settings();
    this.listener = listener;
    this.costs = new Costs(index.setting.devices());
    this.eager = index.newOrderedLookup();
    this.isLazy = budget.lookup() == Lookup.LAZY;
    this.chooser =
        budget.choosesLookup()
            ? new LookupChooser(index.setting.devices(), settings, eager.probe, costs, isLazy)
            : null;
  }

  @Override
  public long submit(byte[] fingerprint, int offset, long value) {
    checkOpen();
    Objects.checkFromIndexSize(offset, settings.keyBytes(), fingerprint.length);
    Arguments.value(value);
    // Settling comes first, so that a failure leaves this fingerprint unsubmitted.
    if (lazy != null && (isLazy ? lazy.isDue() : lazy.waiting() > 0)) {
      settle(lazy, !isLazy);
    }
    long earlier = index.calls.change(submit, fingerprint, offset, value);
    long ticket = tickets++;
    if (earlier != WAITS) {
      listener.onVerdict(ticket, earlier);
    }
    return ticket;
  }

  private long submit(View view, EagerLookup unused, byte[] key, int offset, long value) {
    Finder finder = view.finder();
    LazyLookup waiting = isLazy ? lazyLookup(finder) : null;
    EagerLookup.Answer answer;
    if (waiting != null) {
      answer = waiting.admit(finder, tickets, key, offset, value);
    } else {
      answer =
          eager.find(finder, key, offset) ? EagerLookup.Answer.DUPLICATE : EagerLookup.Answer.NEW;
    }
    if (answer == EagerLookup.Answer.NEW
        && !index.writer.insert(view, eager.probe, key, offset, value, listener, tickets)) {
      answer = EagerLookup.Answer.DUPLICATE;
    }
    if (chooser != null
        && chooser.after(
                finder,
                answer == EagerLookup.Answer.DUPLICATE,
                Math.min(waitingLimit, Math.max(slots, budget.slotsOnOffer(finder))))
            != isLazy) {
      isLazy = !isLazy;
      budget.noteLookup(isLazy ? Lookup.LAZY : Lookup.EAGER);
    }
    if (answer == EagerLookup.Answer.DUPLICATE) {
      if (eager.payload.length > 0) {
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
                (miss, ticket, key, offset, value) ->
                    index.writer.insert(
                        Objects.requireNonNull(settling),
                        miss,
                        key,
                        offset,
                        value,
                        listener,
                        ticket),
                costs,
                settings,
                slots);
      }
    }
    return lazy;
  }

  private void settle(LazyLookup waiting, boolean all) {
    try {
      var _ = index.calls.change(settle, Batch.NO_KEYS, 0, all ? 1 : 0);
    } finally {
      settling = null;
      waiting.deliver(listener);
    }
  }

  private long settle(View view, EagerLookup unused, byte[] noKey, int noOffset, long all) {
    settling = view;
    LazyLookup waiting = Objects.requireNonNull(lazy);
    if (all == 1) {
      waiting.settleAll(view.finder());
    } else {
      waiting.settleDue(view.finder());
    }
    return 0;
  }

  @Override
  public int waiting() {
    return lazy == null ? 0 : lazy.waiting();
  }

  @Override
  public void limitWaiting(int fingerprints) {
    if (fingerprints < 1) {
      throw new IllegalArgumentException("at least one fingerprint may wait, not " + fingerprints);
    }
    waitingLimit = fingerprints;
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
      discard();
    }
  }

  @Override
  public void discard() {
    if (!closed) {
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
