package dev.whorl.bench.result;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** Why a subject is in a comparison. */
public enum Role {
  OURS,
  /** Our last release, which tells a gain or a loss from noise. It is no peer. */
  RELEASE,
  /** What a user might choose instead. Ratios are against the best of these. */
  PEER,
  /** The least that the work could cost; no one's alternative. */
  FLOOR;

  @JsonValue
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
