package dev.whorl.pipeline.fs;

import java.time.Instant;

/** A time as the kernel keeps it, which has a wider range than {@link Instant}. */
public record Timestamp(long seconds, int nanos) {
  public static Timestamp of(Instant instant) {
    return new Timestamp(instant.getEpochSecond(), instant.getNano());
  }

  /** The nearest instant. */
  public Instant toInstant() {
    return Instant.ofEpochSecond(
        Math.clamp(seconds, Instant.MIN.getEpochSecond(), Instant.MAX.getEpochSecond()), nanos);
  }
}
