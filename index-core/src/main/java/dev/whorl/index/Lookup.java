package dev.whorl.index;

/** When a stream asks the device about a fingerprint that memory cannot settle. */
public enum Lookup {
  /** Whichever is cheaper for the device and the stream. */
  AUTO,
  /** At once. */
  EAGER
}
