package dev.whorl.index.engine;

import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.log.Keys;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.Probe;

/** A cursor: a lookup with a place of its own in the log. */
final class Cursor implements FingerprintCursor {
  private final Calls calls;
  private final Arguments arguments;
  private final Keys keys;
  private final EagerLookup own;
  private final Calls.Call find = this::find;
  private final Calls.Call findWithPayload = this::findWithPayload;
  private final Calls.Call findInMemory = this::findInMemory;

  Cursor(Calls calls, Arguments arguments, Keys keys, EagerLookup own) {
    this.calls = calls;
    this.arguments = arguments;
    this.keys = keys;
    this.own = own;
  }

  @Override
  public long get(byte[] fingerprint, int offset) {
    return calls.read(find, fingerprint, arguments.offset(fingerprint, offset), 0);
  }

  @Override
  public long get(byte[] fingerprint, int offset, byte[] payload) {
    return handOut(
        arguments.payload(payload),
        calls.read(findWithPayload, fingerprint, arguments.offset(fingerprint, offset), 0));
  }

  @Override
  public long peek(byte[] fingerprint, int offset, byte[] payload) {
    return handOut(
        arguments.payload(payload),
        calls.advise(
            findInMemory,
            fingerprint,
            arguments.offset(fingerprint, offset),
            FingerprintIndex.ABSENT));
  }

  private long handOut(byte[] payload, long value) {
    if (value != FingerprintIndex.ABSENT) {
      System.arraycopy(own.payload, 0, payload, 0, payload.length);
    }
    return value;
  }

  private long find(View view, EagerLookup unused, byte[] key, int offset, long noValue) {
    return own.find(view.finder(), key, offset) ? own.probe.value : FingerprintIndex.ABSENT;
  }

  private long findWithPayload(
      View view, EagerLookup unused, byte[] key, int offset, long noValue) {
    return own.findWithPayload(view.finder(), key, offset);
  }

  private long findInMemory(View view, EagerLookup unused, byte[] key, int offset, long absent) {
    Finder finder = view.finder();
    Probe probe = own.probe;
    boolean found =
        finder.isAt(probe, probe.position + 1, key, offset)
            || finder.inMemory(probe, keys.hash(key, offset), key, offset);
    return found && finder.peekPayload(probe.position, own.payload) ? probe.value : absent;
  }
}
