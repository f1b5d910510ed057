package dev.whorl.index.engine;

import dev.whorl.device.StorageException;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.EagerLookup;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;

/**
 * Runs each call on a pinned view, and again if that view's generation was replaced or had to be
 * rebuilt.
 */
final class Calls {
  /** A call. Its arguments are passed in, so that it need not be allocated. */
  interface Call {
    long run(View view, EagerLookup lookup, byte[] key, int offset, long value);
  }

  private final Setting setting;
  private final Views views;
  private final Pins pins;
  private final ViewSource source;
  private final Scheduler scheduler;

  Calls(Setting setting, Views views, ViewSource source, Scheduler scheduler) {
    this.setting = setting;
    this.views = views;
    this.pins = views.pins;
    this.source = source;
    this.scheduler = scheduler;
  }

  /** See {@link Pins#ownDeviceLookups}. */
  long ownDeviceLookups() {
    return pins.ownDeviceLookups();
  }

  /** The commonest call, kept short. */
  long get(byte[] key) {
    Pin pin = pins.enter();
    try {
      View view = views.current();
      if (view != null) {
        return view.finder().get(pin.lookup, key);
      }
    } catch (RebuildNeeded | InternalError _) {
      // The same fault comes again below, where it is dealt with.
    } finally {
      pin.exit();
      scheduler.afterCall();
    }
    return read((view, lookup, wanted, _, _) -> view.finder().get(lookup, wanted), key, 0, 0);
  }

  /**
   * Runs a call that may change the index, unless a failure of the background is thrown in its
   * place.
   */
  long change(Call call, byte[] key, int offset, long value) {
    scheduler.beforeChange();
    return read(call, key, offset, value);
  }

  long read(Call call, byte[] key, int offset, long value) {
    for (int faults = 0; ; ) {
      Pin pin = pins.enter();
      View view = views.current();
      RebuildNeeded fault = null;
      try {
        if (view != null) {
          return call.run(view, pin.lookup, key, offset, value);
        }
      } catch (StaleView _) {
        continue;
      } catch (RebuildNeeded e) {
        fault = e;
      } catch (InternalError e) {
        fault = Objects.requireNonNull(view).generation().explain(e);
      } finally {
        pin.exit();
        scheduler.afterCall();
      }
      if (fault != null && ++faults > source.toleratedFaults()) {
        throw setting.stillDamaged(fault);
      }
      source.awaitView(view, fault);
    }
  }

  /** Runs a rare call, which may be repeated. */
  <T> T read(Function<View, T> call) {
    List<T> result = new ArrayList<>(1);
    var _ = read((view, _, _, _, _) -> result.add(call.apply(view)) ? 0 : 1, Batch.NO_KEYS, 0, 0);
    return result.getFirst();
  }

  /**
   * Runs a call that is only advice: with no view at hand, or on a fault, it gives the fallback at
   * once.
   */
  long advise(Call call, byte[] key, int offset, long fallback) {
    Pin pin = pins.enter();
    try {
      View view = views.current();
      return view == null ? fallback : call.run(view, pin.lookup, key, offset, fallback);
    } catch (RebuildNeeded | StorageException | InternalError _) {
      return fallback;
    } finally {
      pin.exit();
    }
  }
}
