package dev.whorl.index.calibration;

/** A moment at which a phase of measuring stops. */
record Deadline(long nanos) {
  static Deadline inMillis(double millis) {
    return new Deadline(System.nanoTime() + (long) (millis * 1e6));
  }

  /** The deadline of a phase that may take so long, but must not outlast this one. */
  Deadline atMostMillis(double millis) {
    return inMillis(Math.min(millis, remainingMillis()));
  }

  double remainingMillis() {
    return (nanos - System.nanoTime()) / 1e6;
  }

  boolean hasPassed() {
    return System.nanoTime() - nanos >= 0;
  }
}
