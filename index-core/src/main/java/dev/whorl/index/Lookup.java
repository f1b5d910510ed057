package dev.whorl.index;

/** When a stream asks the device about a fingerprint that memory cannot settle. */
public enum Lookup {
  /** Whichever is cheaper for the device and the stream. A stream may switch while it runs. */
  AUTO,
  /** At once. */
  EAGER,
  /** Later, when one read can settle many. */
  LAZY
}
